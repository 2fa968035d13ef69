import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import process from "node:process";
import { detectRuntime } from "../../host/globals.ts";
import { CommandError, note, parseFlags, say, usageError, warn } from "../command.ts";
import { readersOf } from "../config/readers.ts";
import { refreshSchema } from "../config/schema-file.ts";
import { reportUnreadKeys } from "../config/unread-keys.ts";
import { deploy } from "../deploy/deploy.ts";
import { jobOf } from "../deploy/job.ts";
import { openProject } from "../project.ts";
import { runsTypeScript, runtimeNamed } from "../runtimes.ts";
import { embed } from "./embed.ts";
import { bindingFeatures } from "./features.ts";
import { generate, isGenerated } from "./generate.ts";
import { scan } from "./scan.ts";
import { buildSnapshot } from "./snapshot.ts";
import { validate } from "./validate.ts";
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
  --keep-names           Keep the names of functions and classes, for code that reads them
  --native-fetch         On lambda and node, keep Node's own Request, Response and Headers`;

export async function run(args: string[]): Promise<number | void> {
  const { values: flags } = parseFlags(args, {
    include: { type: "string", multiple: true },
    exclude: { type: "string", multiple: true },
    profile: { type: "string", multiple: true },
    runtime: { type: "string" },
    "config-name": { type: "string", multiple: true },
    out: { type: "string" },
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
  if (detectRuntime() === "node" && !runsTypeScript(process.versions.node)) {
    throw new CommandError(
      `vernal build needs Deno, Bun, or Node 22.18 or later; this is Node ${process.versions.node}`,
      "Run it with one of those.",
    );
  }
  if (flags.check && (flags.watch || flags.snapshot)) {
    throw usageError("--check goes with neither --watch nor --snapshot");
  }
  const project = openProject(resolve(flags.cwd));
  const job = jobOf(project, flags);
  const runtime = job?.target.runtime ?? runtimeNamed(flags.runtime ?? detectRuntime());
  const out = resolve(project.root, (job ? undefined : flags.out) ?? "vernal.manifest.ts");
  const shown = relative(project.root, out);
  if (flags.watch) return await watch(project.root, job?.out ?? out, args.filter((arg) => arg !== "--watch"));

  const found = await scan(project, { ...flags, out, mayBeEmpty: !!flags.snapshot });
  for (const line of found.notes) note(line);
  const names = flags["config-name"] ?? ["application"];
  const embedded = await embed(project, found, { names, warn });
  const readsDotenv = found.listed.some(({ sources }) => sources.some((source) => source["~kind"] === "dotenv"));
  if (!readsDotenv && existsSync(resolve(project.root, ".env"))) {
    warn(".env is never embedded, and nothing reads it at start. To have it read, export dotenvFiles() from a module.");
  }
  const definitions = await validate(found.listed, embedded, { names, profiles: flags.profile ?? [], runtime });
  const texts = [...found.texts, embedded.banner ?? ""];
  const readers = readersOf(definitions, texts);
  reportUnreadKeys(embedded.documents, readers, flags);
  if (!flags.check) refreshSchema(project.root, readers);

  const features = [...embedded.features, ...bindingFeatures(definitions, { texts, files: embedded.files })];
  const text = generate(project, found.listed, { embedded: { ...embedded, features }, out });
  const current = existsSync(out) ? readFileSync(out, "utf8").replaceAll("\r\n", "\n") : undefined;
  if (current === text) say(`${shown} is up to date`);
  else if (flags.check) {
    throw new CommandError(`${shown} is ${current === undefined ? "missing" : "stale"}`, "Run vernal build.");
  } else if (current && !isGenerated(current)) {
    throw new CommandError(`${shown} was not written by vernal build`, "Remove it, or choose another --out.");
  } else {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(`${out}.tmp`, text);
    renameSync(`${out}.tmp`, out);
    say(`Wrote ${shown}: ${found.listed.length} sources, ${embedded.files.length} config files`);
  }
  if (flags.snapshot) await buildSnapshot(project.root, flags.snapshot);
  if (job) await deploy(job);
}
