// What keeps what loaded: the application's statements, its modules, and the packages that they import.
import { realpathSync } from "node:fs";
import { reachable } from "../../base/reachable.ts";
import { findPackage, openProject } from "../project.ts";
import { ownerOf, type OwnModules } from "./modules.ts";

/** The ids of the nodes that time can be charged to. An `import` is one specifier, such as `hono/jwt`. */
export const idOf = {
  module: (path: string): string => `module ${path}`,
  import: (specifier: string): string => `import ${specifier}`,
  package: (name: string): string => `package ${name}`,
};

export interface CodeGraph {
  /** The modules that the start begins with. */
  readonly roots: readonly string[];
  readonly edges: ReadonlyMap<string, readonly string[]>;
  /** The statement that defines each bean, where just one seems to. */
  readonly beans: ReadonlyMap<string, string>;
}

export function codeGraphOf(modules: OwnModules, roots: readonly string[], projectRoot: string): CodeGraph {
  const edges = new Map<string, string[]>();
  const declared = new Map(
    [...modules].map(([path, { statements }]) =>
      [path, new Map(statements.map(({ declares }, index) => [declares, `${path}#${index}`]))] as const
    ),
  );

  /** The nodes that a name in a module leads to. `seen` ends a circle of re-exports. */
  function local(path: string, name: string, seen = new Set<string>()): string[] {
    const statement = declared.get(path)!.get(name);
    if (statement) return [statement];
    const from = modules.get(path)!.imports.find(({ names }) => names.has(name));
    return from ? imported(path, from.specifier, from.names.get(name)!, seen) : [];
  }

  function imported(importer: string, specifier: string, name: string, seen = new Set<string>()): string[] {
    const path = modules.get(importer)!.resolved.get(specifier);
    if (!path) return [idOf.import(specifier)];
    if (seen.has(`${path} ${name}`)) return [];
    seen.add(`${path} ${name}`);
    const { exports, imports } = modules.get(path)!;
    const own = [...exports].filter(([exported]) => name === "*" || exported === name);
    const passedOn = name === "*" || !own.length ? imports.filter(({ isExportAll }) => isExportAll) : [];
    const found = [
      ...own.flatMap(([, variable]) => local(path, variable, seen)),
      ...passedOn.flatMap(({ specifier }) => imported(path, specifier, name, seen)),
    ];
    // A module that a bean is taken from stays only as long as that bean does.
    return found.length && found.every((id) => id.startsWith(`${path}#`)) ? found : [idOf.module(path), ...found];
  }

  const candidates = new Map<string, { id: string; isCertain: boolean }[]>();
  for (const [path, { statements }] of modules) {
    statements.forEach(({ mentions, declares, bean }, index) => {
      const id = `${path}#${index}`;
      const others = [...mentions].filter((name) => name !== declares);
      edges.set(id, [idOf.module(path), ...others.flatMap((name) => local(path, name))]);
      if (bean) candidates.set(bean.name, [...candidates.get(bean.name) ?? [], { id, isCertain: bean.isCertain }]);
    });
  }

  // What no statement asks for is there for its own sake, and stays as long as its module does.
  const askedFor = new Set([...edges.values()].flat());
  for (const [path, { statements, imports, resolved }] of modules) {
    const isMentioned = (name: string) => statements.some(({ mentions }) => mentions.has(name));
    const forEffect = imports.filter(({ names }) => ![...names.keys()].some(isMentioned)).map(({ specifier }) =>
      resolved.has(specifier) ? idOf.module(resolved.get(specifier)!) : idOf.import(specifier)
    );
    const unasked = statements.map((_, index) => `${path}#${index}`).filter((id) => !askedFor.has(id));
    edges.set(idOf.module(path), [...unasked, ...forEffect]);
    for (const { specifier } of imports.filter(({ specifier }) => !resolved.has(specifier))) {
      const owner = ownerOf(specifier);
      if (owner?.kind === "package") edges.set(idOf.import(specifier), [addPackage(edges, owner.name, projectRoot)]);
    }
  }

  const beans = new Map([...candidates].flatMap(([name, all]) => {
    const best = all.some(({ isCertain }) => isCertain) ? all.filter(({ isCertain }) => isCertain) : all;
    return best.length === 1 ? [[name, best[0].id] as const] : [];
  }));
  return { roots: roots.map(idOf.module), edges, beans };
}

/** Adds a package with all that it depends on. */
function addPackage(edges: Map<string, string[]>, name: string, from: string): string {
  const id = idOf.package(name);
  const folder = !edges.has(id) && findPackage(name, from);
  if (!folder) return id;
  edges.set(id, []);
  edges.set(id, openProject(folder).dependencies.map((other) => addPackage(edges, other, realpathSync(folder))));
  return id;
}

/** The nodes that can be reached from these without entering one that `isClosed`. */
export function reach({ edges }: CodeGraph, from: readonly string[], isClosed: (id: string) => boolean): Set<string> {
  return reachable(from, (id) => [...edges.get(id) ?? []].filter((next) => !isClosed(next)));
}
