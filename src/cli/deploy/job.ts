import { realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { CommandError, usageError, warn } from "../command.ts";
import { findPackage, type Project } from "../project.ts";
import { checkFolder } from "./folder.ts";
import { type Job, targetNamed } from "./targets.ts";

/** The flags of `vernal build` that concern the deployable. */
export interface DeployFlags {
  readonly target?: string;
  readonly entry?: string;
  readonly out?: string;
  readonly runtime?: string;
  readonly check?: boolean;
  readonly snapshot?: string;
  readonly train?: string[];
  readonly external?: string[];
  readonly "native-fetch"?: boolean;
  readonly "keep-names"?: boolean;
}

/** The deployable that the flags ask for, if any. All that can be refused is refused here, before anything is written. */
export function jobOf(project: Project, flags: DeployFlags): Job | undefined {
  if (flags.target === undefined) {
    const stray = (["entry", "train", "external", "native-fetch", "keep-names"] as const).find((name) =>
      flags[name] !== undefined
    );
    if (stray) throw usageError(`--${stray} needs --target`);
    return undefined;
  }
  const target = targetNamed(flags.target);
  if (flags.check || flags.snapshot) throw usageError("--target goes with neither --check nor --snapshot");
  if (flags.runtime && flags.runtime !== target.runtime) {
    throw usageError(`The ${target.name} target runs on ${target.runtime}, not on ${flags.runtime}`);
  }

  const root = realpathSync(project.root);
  const entry = resolve(root, flags.entry ?? "src/main.ts");
  if (!statSync(entry, { throwIfNoEntry: false })?.isFile()) {
    throw new CommandError(
      `There is no file ${flags.entry ?? "src/main.ts"} in ${root}`,
      "Name the entry with --entry.",
      2,
    );
  }

  const { train = [] } = flags;
  const unrooted = train.find((path) => !path.startsWith("/"));
  if (unrooted !== undefined) throw usageError(`--train takes a path that starts with /, not "${unrooted}"`);
  if (target.runtime !== "node" && train.length) {
    warn(`--train has no effect on the ${target.name} target, which has no code cache to train. Nothing is started.`);
  }
  if (target.runtime !== "node" && flags["native-fetch"]) {
    warn(`--native-fetch has no effect on the ${target.name} target, which always has the runtime's own classes.`);
  }

  const job: Job = {
    project: { ...project, root },
    target,
    entry: realpathSync(entry),
    out: resolve(root, flags.out ?? "dist"),
    train: target.runtime === "node" ? train : [],
    external: externalsOf(project, flags),
    nativeFetch: !!flags["native-fetch"],
    keepNames: !!flags["keep-names"],
  };
  checkFolder(job);
  return job;
}

function externalsOf(
  { root, vernal: { external: listed = [] } }: Project,
  { target, external = [] }: DeployFlags,
): string[] {
  if (target === "workers") {
    if (external.length) {
      throw usageError("--external does not go with the workers target: a Worker has no node_modules");
    }
    if (listed.length) {
      warn(`A Worker has no node_modules, so these are bundled in spite of "vernal.external": ${listed.join(", ")}`);
    }
    return [];
  }
  const names = [...new Set([...listed, ...external])];
  for (const name of names) {
    if (/^(@[\w.-]+\/)?\w[\w.-]*$/.test(name) && findPackage(name, root)) continue;
    throw new CommandError(
      `"${name}" is named external, but no such package is installed`,
      "Install it, or correct its name.",
    );
  }
  return names;
}
