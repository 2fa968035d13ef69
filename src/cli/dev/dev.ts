import { realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";
import { detectRuntime } from "../../host/globals.ts";
import { CommandError, note, parseFlags, splitArguments } from "../command.ts";
import { openProject } from "../project.ts";
import { requireTypeScript, runtimeNamed } from "../runtimes.ts";
import { Changes } from "./changes.ts";
import { Launcher } from "./launcher.ts";
import { develop } from "./loop.ts";

export const help = `Usage: vernal dev [entry] [options] [-- application arguments]

Builds the manifest and runs the entry (default: src/main.ts). When a source or a config file is changed, added or
removed, it stops the application gracefully and does both again. After a broken edit it waits for the next.

  --runtime <name>       deno, bun, node, or workerd through wrangler (default: this runtime)
  --profile <names>      Activate these profiles; repeat it for more
  --strict               Do not start if a config file has a key that nothing reads
  --include <pattern>    Modules to scan; repeat it for more (default: src/**)
  --exclude <pattern>    Modules to leave out, besides tests
  --config-name <name>   Embed <name>.yaml and the like (default: application)
  --out <file>           Where to write the manifest (default: vernal.manifest.ts)
  --cwd <folder>         The project's folder`;

export async function run(argv: string[]): Promise<number> {
  const [own, passed] = splitArguments(argv);
  // A dotted option is the application's wherever it stands.
  const isDotted = (arg: string) => /^--[^=]*\./.test(arg);
  const { values: flags, positionals: [entry = "src/main.ts"] } = parseFlags(own.filter((arg) => !isDotted(arg)), {
    runtime: { type: "string" },
    profile: { type: "string", multiple: true },
    strict: { type: "boolean" },
    include: { type: "string", multiple: true },
    exclude: { type: "string", multiple: true },
    "config-name": { type: "string", multiple: true },
    out: { type: "string", default: "vernal.manifest.ts" },
    cwd: { type: "string", default: "." },
  }, 1);
  const runtime = runtimeNamed(flags.runtime ?? detectRuntime());
  requireTypeScript("dev");
  const root = realpathSync(openProject(resolve(flags.cwd)).root);
  if (!statSync(resolve(root, entry), { throwIfNoEntry: false })?.isFile()) {
    throw new CommandError(`There is no file ${entry} in ${root}`, "Name the entry: vernal dev <entry>.", 2);
  }
  const profile = flags.profile && [flags.profile.join()];
  const args = [...own.filter(isDotted), ...profile ? [`--vernal.profiles.active=${profile}`] : [], ...passed];
  const out = resolve(root, flags.out);
  const launcher = new Launcher(root, { entry, args, build: { ...flags, profile, out, runtime } });
  const changes = new Changes(root, out);

  let isStopping = false;
  const onSignal = () => {
    if (isStopping) return launcher.kill();
    isStopping = true;
    changes.close();
    launcher.stop();
  };
  // A package manager passes on the Ctrl+C that this process has had already, so two close together count as one.
  let last = -Infinity;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, () => {
      if (performance.now() - last > 500) onSignal();
      last = performance.now();
    });
  }
  note(`Running ${entry} on ${runtime}, and watching for changes. Press Ctrl+C to stop.`);
  try {
    await develop(launcher, changes);
    return 0;
  } finally {
    changes.close();
    await launcher.close();
  }
}
