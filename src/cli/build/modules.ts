import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { findFiles } from "../../base/glob.ts";
import { isModule } from "../../boot/development/fingerprints.ts";
import { ancestorsOf, findPackage, isProject, openProject, type Project } from "../project.ts";

/** The project's modules that match the patterns, and the links among them, which are not followed. */
export function findModules(
  root: string,
  patterns: { include: readonly string[]; exclude: readonly string[] },
): { modules: string[]; links: string[] } {
  const allLinks = new Set<string>();
  const list = (folder: string) =>
    !existsSync(join(root, folder)) ? [] : readdirSync(join(root, folder), { withFileTypes: true }).map((entry) => {
      if (entry.isSymbolicLink()) allLinks.add(folder + entry.name);
      return entry.isDirectory() ? `${entry.name}/` : entry.name;
    });
  const files = findFiles(list, patterns);
  const isFolder = (path: string) => existsSync(join(root, path)) && statSync(join(root, path)).isDirectory();
  return {
    modules: files.filter((path) => isModule(path) && !allLinks.has(path)),
    links: files.filter((path) => allLinks.has(path) && (isModule(path) || isFolder(path))),
  };
}

/** A module that a dependency declares in its `vernal.sources`. */
export interface StarterModule {
  readonly starter: string;
  /** How the application would import it by name, and the file to fall back on. */
  readonly specifier: string | undefined;
  readonly file: string;
}

/** The declared modules of the project's dependencies, and of those starters' own dependencies. */
export function findStarters(project: Project): StarterModule[] {
  const seen = new Set([realpathSync(project.root)]);
  const visit = (from: Project): StarterModule[] =>
    dependenciesOf(from).flatMap(([name, folder]) => {
      const root = realpathSync(folder);
      if (seen.has(root)) return [];
      seen.add(root);
      const starter = openProject(root);
      if (!starter.vernal.sources) return [];
      const visible = from === project ? folder : findPackage(name, project.root);
      const isVisible = visible && realpathSync(visible) === root;
      const own = starter.vernal.sources.map((path) => ({
        starter: name,
        specifier: isVisible ? name + path.replace(/^\.?\/?/, "/").replace(/\/$/, "") : undefined,
        file: resolve(folder, path),
      }));
      return [...visit(starter), ...own];
    });
  return visit(project);
}

/** Whether a dependency uses Vernal without being a starter. The build does not read the code of such a package. */
export function hasUnreadLibrary(project: Project): boolean {
  return dependenciesOf(project).some(([name, folder]) => {
    const { vernal, dependencies, peers, imports } = openProject(folder);
    const used = [...dependencies, ...peers, ...Object.keys(imports)];
    return name !== "vernal" && !vernal.sources && used.includes("vernal");
  });
}

/** Each installed dependency's name and folder, by name. */
export function dependenciesOf({ root, dependencies, imports }: Project): [name: string, folder: string][] {
  const folders = new Map(dependencies.map((name) => [name, findPackage(name, root)]));
  for (const [alias, target] of Object.entries(imports)) {
    const name = alias.replace(/\/$/, "");
    const local = /^(\.|\/)/.test(target) && resolve(root, target.endsWith("/") ? target : dirname(target));
    const folder = local ? ancestorsOf(local).find(isProject) : findPackage(packageOf(target), root);
    if (!folders.get(name)) folders.set(name, folder);
  }
  return [...folders].filter((entry): entry is [string, string] => !!entry[1]).sort(([a], [b]) => a < b ? -1 : 1);
}

/** `npm:@scope/name@1/sub` is in the package `@scope/name`. */
export function packageOf(specifier: string): string {
  return /^(?:\w+:\/?)?(@[^/]+\/[^/@]+|[^/@]*)/.exec(specifier)![1];
}
