import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import { detectRuntime } from "../../host/globals.ts";
import { parseFlags, usageError } from "../command.ts";
import { deploy } from "../deploy/deploy.ts";
import { jobOf } from "../deploy/job.ts";
import { openProject } from "../project.ts";
import { requireTypeScript, runtimeNamed } from "../runtimes.ts";
import { writeManifest } from "./manifest.ts";
import { buildSnapshot } from "./snapshot.ts";
import { watch } from "./watch.ts";

export const help = `Usage: vernal build [options]

Writes vernal.manifest.ts: the sources that your modules export, those that your dependencies declare, and your
config files, parsed. It checks the graph of beans, and creates none.

  --include <pattern>    Modules to scan; repeat it for more (default: src/**)
  --exclude <pattern>    Modules to leave out, besides tests
  --profile <names>      Also check the graph with these profiles active; repeat it for more
  --runtime <name>       Check the graph as on deno, bun, node or workerd (default: this runtime)
  --config-name <name>   Embed <name>.yaml and the like (default: application)
  --out <file>           Where to write (default: vernal.manifest.ts)
  --verbose              Name every module that is left out
  --strict               Fail if a config file has a key that nothing reads
  --check                Write nothing, and fail if the manifest is stale
  --watch                Build again whenever a file changes
  --snapshot <entry>     Also bundle <entry> and make vernal.snapshot.blob, a Node startup snapshot
  --cwd <folder>         The project's folder

With --target it then writes a deployable: a folder whose index.js does what the entry does, and starts sooner.

  --target <target>      lambda, node, bun, deno or workers
  --entry <file>         The entry (default: src/main.ts)
  --out <folder>         Where to write the deployable (default: dist)
  --train <path>         Start the application and request this path, for a better code cache; repeat it for more
  --external <package>   Copy this package beside the code instead of bundling it; repeat it for more
  --keep-names           Keep the name of every function, not only of classes
  --native-fetch         On lambda and node, keep Node's own Request, Response and Headers`;

export async function run(args: string[]): Promise<number | void> {
  const { values: flags } = parseFlags(args, {
    include: { type: "string", multiple: true },
    exclude: { type: "string", multiple: true },
    profile: { type: "string", multiple: true },
    runtime: { type: "string" },
    "config-name": { type: "string", multiple: true },
    out: { type: "string" },
    verbose: { type: "boolean" },
    strict: { type: "boolean" },
    check: { type: "boolean" },
    watch: { type: "boolean" },
    snapshot: { type: "string" },
    cwd: { type: "string", default: "." },
    target: { type: "string" },
    entry: { type: "string" },
    train: { type: "string", multiple: true },
    external: { type: "string", multiple: true },
    "keep-names": { type: "boolean" },
    "native-fetch": { type: "boolean" },
  });
  requireTypeScript("build");
  if (flags.check && (flags.watch || flags.snapshot)) {
    throw usageError("--check goes with neither --watch nor --snapshot");
  }
  const project = openProject(realpathSync(openProject(resolve(flags.cwd)).root));
  const job = jobOf(project, flags);
  const runtime = job?.target.runtime ?? runtimeNamed(flags.runtime ?? detectRuntime());
  const out = resolve(project.root, (job ? undefined : flags.out) ?? "vernal.manifest.ts");
  if (flags.watch) return await watch(project.root, job?.out ?? out, args.filter((arg) => arg !== "--watch"));

  await writeManifest(project, { ...flags, out, runtime, mayBeEmpty: !!flags.snapshot });
  if (flags.snapshot) await buildSnapshot(project.root, flags.snapshot);
  if (job) await deploy(job);
}
