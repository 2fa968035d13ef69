// Finds what the bundled modules reach without importing it, which must then be in the deployable as it is.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import { bundle } from "../bundler.ts";
import { warn } from "../command.ts";
import { ancestorsOf, findPackage } from "../project.ts";
import { portablePath } from "./maps.ts";
import { filesNamedIn, packageNameIn, packagesNamedIn, unfollowedLinesIn } from "./mentions.ts";
import type { OwnFiles } from "./own-files.ts";
import { packageOf } from "./packages.ts";
import type { BundledChunk } from "./split.ts";

/** The folder of each package, by name. */
export type Folders = Map<string, string>;

const SCRIPT = /\.[cm]?[jt]sx?$/;

/** The paths of the files that have code in the chunks, but for Vernal's own. */
export function modulesIn(chunks: readonly BundledChunk[], root: string): string[] {
  return chunks.flatMap(({ modules }) => Object.keys(modules)).map((module) => resolve(root, module))
    .filter((path) =>
      SCRIPT.test(path) && existsSync(path) && !portablePath(path, root).startsWith("node_modules/vernal/")
    );
}

/** The packages that cannot be bundled: those that run a script of their own as a file, and those required unseen. */
export function unfitPackages(modules: readonly string[], root: string): Folders {
  return new Map(modules.flatMap((module) => {
    const code = readFileSync(module, "utf8");
    if (!/__dirname|import\.meta|createRequire|require\.resolve/.test(code)) return [];
    const owner = packageOf(relative(root, module));
    const runsScript = owner && filesNamedIn(code, module).some((file) => SCRIPT.test(file));
    return installed([...runsScript ? [owner] : [], ...packagesNamedIn(code)], module);
  }));
}

function installed(names: readonly string[], from: string): [name: string, folder: string][] {
  return names.flatMap((name): [string, string][] => {
    const folder = findPackage(name, dirname(from));
    return folder ? [[name, realpathSync(folder)]] : [];
  });
}

/** A script that is copied, as for a worker thread, runs unbundled. This adds the files and packages that it imports. */
export async function withImports(named: OwnFiles, root: string): Promise<{ files: OwnFiles; packages: Folders }> {
  const files: OwnFiles = new Map();
  const packages: Folders = new Map();
  for (const [module, paths] of named) {
    const needed = new Set(paths); // It grows as it is walked.
    for (const path of needed) {
      if (!SCRIPT.test(path)) continue;
      const needs = await needsOf(path, root);
      for (const file of needs.files) needed.add(file);
      for (const [name, folder] of installed(needs.packages, path)) packages.set(name, folder);
    }
    files.set(module, [...needed]);
  }
  return { files, packages };
}

async function needsOf(script: string, root: string): Promise<{ files: string[]; packages: string[] }> {
  const options = { absWorkingDir: root, outdir: "unwritten", entryPoints: [script] };
  const result = await bundle({ ...options, platform: "node", format: "esm", packages: "external" }).catch(
    ({ message }: Error) => warn(`${portablePath(script, root)} is copied without what it imports: ${message}`),
  );
  if (!result) return { files: [], packages: [] };
  const { imports, format } = Object.entries(result.metafile.inputs).find(([path]) => resolve(root, path) === script)
    ?.[1] ?? { imports: [] };
  const code = readFileSync(script, "utf8");
  // The nearest package.json says that a .js file is CommonJS, and what an import that starts with # means.
  const needsDescriptor = (format !== "esm" && script.endsWith(".js")) || /["']#\w/.test(code);
  const descriptor = ancestorsOf(dirname(script)).map((folder) => join(folder, "package.json")).find(existsSync);
  return {
    files: [
      ...imports.filter(({ external }) => !external).map(({ path }) => resolve(root, path)),
      ...filesNamedIn(code, script),
      ...needsDescriptor && descriptor ? [descriptor] : [],
    ],
    packages: [
      ...imports.filter(({ external, path }) => external && !isBuiltin(path)).flatMap(({ path }) =>
        packageNameIn(path) ?? []
      ),
      ...packagesNamedIn(code),
    ],
  };
}

/** Warns of each path in the project's own code that leads to nothing in the deployable. */
export function warnOfUnfollowedPaths(modules: readonly string[], root: string): void {
  const places = ownOf(modules, root).flatMap((module) =>
    unfollowedLinesIn(readFileSync(module, "utf8"), module).map((line) => `${portablePath(module, root)}:${line}`)
  );
  if (!places.length) return;
  warn(
    `The build cannot tell which files are meant at ${places.join(", ")}, so they are not copied. ` +
      'Name each file or folder in one expression, such as join(import.meta.dirname, "..", "views").',
  );
}

/** A Worker has only what is imported. */
export function warnOfUnseenRequires(modules: readonly string[], root: string): void {
  for (const module of ownOf(modules, root)) {
    const names = [...new Set(packagesNamedIn(readFileSync(module, "utf8")))].join(", ");
    if (names) {
      warn(`${portablePath(module, root)} looks for ${names} in node_modules, which a Worker lacks. Use import.`);
    }
  }
}

function ownOf(modules: readonly string[], root: string): string[] {
  return modules.filter((module) => !packageOf(relative(root, module)));
}
