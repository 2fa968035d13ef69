import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { ancestorsOf, findPackage, isProject, openProject, type Project } from "../project.ts";

const TESTS = /(^|\/)(__tests__\/|[^/]*[._](test|spec|bench)\.\w+$)|\.d\.m?ts$/;

/** The project's modules that match the patterns, as sorted paths from its root. */
export function findModules(root: string, include: readonly string[], exclude: readonly string[]): string[] {
  const [wanted, unwanted] = [include, exclude].map((patterns) => patterns.map(patternOf));
  const walk = (folder: string): string[] =>
    readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
      if (entry.name.startsWith(".") || entry.name === "node_modules") return [];
      return entry.isDirectory() ? walk(`${folder}${entry.name}/`) : [folder + entry.name];
    });
  // Only the folders that a pattern starts in are walked.
  const starts = include.map((pattern) => pattern.replace(/^\.\//, "").replace(/[^/]*([*?{].*)?$/, ""));
  const files = new Set(starts.filter((folder) => existsSync(join(root, folder))).flatMap(walk));
  const matches = (patterns: RegExp[], path: string) => patterns.some((pattern) => pattern.test(path));
  return [...files].filter((path) => /\.(m?[jt]s|[jt]sx)$/.test(path) && !TESTS.test(path))
    .filter((path) => matches(wanted, path) && !matches(unwanted, path)).sort();
}

/** A glob with `**`, `*`, `?` and `{a,b}`. One that names a folder means everything in it. */
function patternOf(glob: string): RegExp {
  const wildcards: Record<string, string> = { "**/": "(.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
  const translate = (text: string): string =>
    text.replace(
      /\*\*\/?|\{[^{}]*}|\W/g,
      (token) =>
        wildcards[token] ??
          (token.length > 1 ? `(${token.slice(1, -1).split(",").map(translate).join("|")})` : `\\${token}`),
    );
  return new RegExp(`^${translate(glob.replace(/^\.\/|\/$/g, ""))}(/.*)?$`);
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
function packageOf(specifier: string): string {
  return /^(?:\w+:\/?)?(@[^/]+\/[^/@]+|[^/@]*)/.exec(specifier)![1];
}
