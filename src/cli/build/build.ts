import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import process from "node:process";
import { detectRuntime } from "../../host/globals.ts";
import { CommandError, note, parseFlags, say, usageError, warn } from "../command.ts";
import { openProject } from "../project.ts";
import { runsTypeScript, runtimeNamed } from "../runtimes.ts";
import { embed } from "./embed.ts";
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
  --check                Write nothing, and fail if the manifest is stale
  --watch                Build again whenever a file changes
  --snapshot <entry>     Also bundle <entry> and make vernal.snapshot.blob, a Node startup snapshot
  --cwd <folder>         The project's folder`;

export async function run(args: string[]): Promise<number | void> {
  const { values: flags } = parseFlags(args, {
    include: { type: "string", multiple: true },
    exclude: { type: "string", multiple: true },
    profile: { type: "string", multiple: true },
    runtime: { type: "string", default: detectRuntime() },
    "config-name": { type: "string", multiple: true },
    out: { type: "string", default: "vernal.manifest.ts" },
    check: { type: "boolean" },
    watch: { type: "boolean" },
    snapshot: { type: "string" },
    cwd: { type: "string", default: "." },
  });
  if (detectRuntime() === "node" && !runsTypeScript(process.versions.node)) {
    throw new CommandError(
      `vernal build needs Deno, Bun, or Node 22.18 or later; this is Node ${process.versions.node}`,
      "Run it with one of those.",
    );
  }
  const runtime = runtimeNamed(flags.runtime);
  if (flags.check && (flags.watch || flags.snapshot)) {
    throw usageError("--check goes with neither --watch nor --snapshot");
  }
  const project = openProject(resolve(flags.cwd));
  const out = resolve(project.root, flags.out);
  const shown = relative(project.root, out);
  if (flags.watch) return await watch(project.root, out, args.filter((arg) => arg !== "--watch"));

  const found = await scan(project, { ...flags, out, mayBeEmpty: !!flags.snapshot });
  for (const line of found.notes) note(line);
  const names = flags["config-name"] ?? ["application"];
  const embedded = await embed(project, found, names);
  const readsDotenv = found.listed.some(({ sources }) => sources.some((source) => source["~kind"] === "dotenv"));
  if (!readsDotenv && existsSync(resolve(project.root, ".env"))) {
    warn(".env is never embedded, and nothing reads it at start. To have it read, export dotenvFiles() from a module.");
  }
  await validate(found.listed, embedded, { names, profiles: flags.profile ?? [], runtime });

  const text = generate(project, found.listed, { embedded, out });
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
}
