// Settles what goes into a deployable: the bundled code, and the packages and files that are copied beside it.
import { checkNodeCompat } from "./node-compat.ts";
import { lighterAdapter } from "./node-adapter.ts";
import { META, type OwnFiles, ownFiles } from "./own-files.ts";
import { packages, type Unbundled } from "./packages.ts";
import {
  type Folders,
  modulesIn,
  unfitPackages,
  warnOfUnfollowedPaths,
  warnOfUnseenRequires,
  withImports,
} from "./reach.ts";
import { type Bundled, split } from "./split.ts";
import type { Job } from "./targets.ts";
import { bundlingOf, type WranglerConfig } from "./wrangler.ts";

/** All that an application needs in order to run. */
export interface Gathered {
  readonly bundled: Bundled;
  readonly unbundled: Unbundled;
  readonly files: OwnFiles;
}

/** For a target that has files. A package is seen to be `unfit` only once it is bundled, and the work is then redone. */
export async function gather(job: Job, setup: string, unfit: Folders = new Map()): Promise<Gathered> {
  const { project: { root }, target } = job;
  const unbundled: Unbundled = { packages: new Map(unfit), urls: new Set() };
  const named: OwnFiles = new Map();
  const bundled = await split(job, {
    options: {
      loader: { ".node": "copy" },
      define: { __dirname: "import.meta.dirname", __filename: "import.meta.filename", [META]: "import.meta" },
    },
    plugins: [
      packages(job, unbundled),
      ...target.name === "node" && !job.nativeFetch ? [lighterAdapter()] : [],
      ownFiles(job, named),
    ],
  }, setup);

  const modules = modulesIn(bundled.chunks, root);
  const more = [...unfitPackages(modules, root)].filter(([name]) => name !== "vernal" && !unfit.has(name));
  if (more.length) return await gather(job, setup, new Map([...unfit, ...more]));

  warnOfUnfollowedPaths(modules, root);
  const needed = await withImports(new Map([...named].filter(([module]) => modules.includes(module))), root);
  const copied = new Map([...needed.packages, ...unbundled.packages]);
  return { bundled, unbundled: { ...unbundled, packages: copied }, files: needed.files };
}

/** A Worker has no files, so all is bundled. */
export async function gatherWorker(job: Job, config: WranglerConfig, setup: string): Promise<Gathered> {
  const { root } = job.project;
  const unbundled: Unbundled = { packages: new Map(), urls: new Set() };
  const bundled = await split(job, { options: bundlingOf(config), plugins: [packages(job, unbundled)] }, setup);
  checkNodeCompat(config, bundled);
  warnOfUnseenRequires(modulesIn(bundled.chunks, root), root);
  return { bundled, unbundled, files: new Map() };
}
