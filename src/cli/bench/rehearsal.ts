// Splits the imports of an application that runs from source. Before the entry, the measured process imports each
// package and module by itself, needs first, through a small module that notes when evaluation begins and ends.
import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { findPackage, readJsonc } from "../project.ts";
import { idOf } from "./code-graph.ts";
import { type Cost, IMPORTS } from "./costs.ts";
import { ownerOf, type OwnModules } from "./modules.ts";
import type { Probed } from "./probe.ts";
import type { Tick } from "./profile.ts";

/** One thing to import. Its `cause` is its node in the code graph. */
export interface Unit extends Required<Pick<Cost, "kind" | "name" | "cause">> {
  readonly specifier: string;
}

const LOADER = { kind: "runtime", name: "module loader", cause: "" } as const;

/**
 * What the entry imports, in the order of evaluation, except that what `canWait` comes last. So code that two
 * packages share is charged to one that has to stay. The entry itself is at the end.
 */
export function unitsOf(
  modules: OwnModules,
  { entry, root, canWait }: { entry: string; root: string; canWait(id: string): boolean },
): Unit[] {
  const [early, late] = [[] as Unit[], [] as Unit[]];
  const specifiers = new Set([...modules.values()].flatMap(({ imports }) => imports.map(({ specifier }) => specifier)));
  const depths = new Map<string, number>();
  const done = new Map<string, { isLate: boolean; closesAt: number }>();

  /** `closesAt` is the depth of the outermost module that a cycle leads back to. A cycle is imported from there. */
  function visit(importer: string, specifier: string, path?: string): { isLate: boolean; closesAt: number } {
    const cause = path ? idOf.module(path) : idOf.import(specifier);
    if (depths.has(cause)) return { isLate: false, closesAt: depths.get(cause)! };
    if (done.has(cause)) return done.get(cause)!;
    const depth = depths.size;
    const { imports = [], resolved } = (path && modules.get(path)) || {};
    depths.set(cause, depth);
    const below = imports.map(({ specifier }) => visit(path!, specifier, resolved!.get(specifier)));
    // A package that the application imports too has a line of its own, so it goes before one that builds on it.
    for (const other of path ? [] : basesOf(specifier, root)) if (specifiers.has(other)) visit(importer, other);
    depths.delete(cause);
    const closesAt = Math.min(...below.map(({ closesAt }) => closesAt));
    const isLate = !importer || canWait(cause) || below.some(({ isLate }) => isLate);
    const owner = path ? { kind: "module" as const, name: path } : ownerOf(specifier);
    const url = path ? pathToFileURL(resolve(root, path)).href : specifier;
    if (owner && closesAt >= depth) (isLate ? late : early).push({ ...owner, cause, specifier: url });
    done.set(cause, { isLate, closesAt: closesAt < depth ? closesAt : Infinity });
    return done.get(cause)!;
  }

  visit("", entry, entry);
  return [...early, ...late];
}

/** The packages that an imported one depends on, peers included. */
function basesOf(specifier: string, root: string): string[] {
  const folder = findPackage(ownerOf(specifier)?.name ?? specifier, root);
  if (!folder || !existsSync(join(folder, "package.json"))) return [];
  const { dependencies, peerDependencies } = readJsonc<Record<string, object>>(join(folder, "package.json"));
  return Object.keys({ ...dependencies, ...peerDependencies });
}

/** Writes a module for each unit but the entry, and returns their URLs. Each imports a mark, and then its unit. */
export function writeRehearsal(units: readonly Unit[], folder: string): string[] {
  const write = (name: string, code: string) => (writeFileSync(join(folder, name), code), join(folder, name));
  // The first has nothing in it, and bears the cost of the loader's own first use, type stripping included.
  const first = units.some(({ specifier }) => /\.[cm]?ts$/.test(specifier)) ? "mts" : "mjs";
  return [undefined, ...units.slice(0, -1)].map((unit, index) => {
    write(`mark-${index}.mjs`, 'globalThis[Symbol.for("vernal.mark")]();');
    const code = `import "./mark-${index}.mjs";${unit ? `import ${JSON.stringify(unit.specifier)};` : ""}`;
    return pathToFileURL(write(`unit-${index}.${unit ? "mjs" : first}`, code)).href;
  });
}

/** What each unit took, less what the runtime spent in that time on loading parts of itself. */
export function rehearsedCosts(
  units: readonly Unit[],
  { rehearsal, endOfImports, ticks }: Pick<Probed, "rehearsal"> & { endOfImports: number; ticks: readonly Tick[] },
): Cost[] {
  // Two empty modules take about this long, and every unit came with two.
  const overhead = Math.min(...rehearsal.map(({ start, compiledAt = Infinity }) => compiledAt - start)) * 2 / 3;
  const loads = ticks.filter(({ loading }) => loading);
  const afterAll = rehearsal.at(-1)?.end ?? endOfImports;
  return [LOADER, ...units].flatMap(({ kind, name, cause }, index): Cost[] => {
    const span = rehearsal[index] ?? { start: index === units.length ? afterAll : endOfImports };
    const end = Math.min(span.end ?? Infinity, endOfImports);
    const compiledAt = Math.min(span.compiledAt ?? span.start, end);
    const within = (from: number, to: number) => loads.filter(({ at }) => at > from && at <= to);
    const own = (from: number, to: number) =>
      Math.max(0, within(from, to).reduce((left, { duration }) => left - duration, to - from));
    const compiling = Math.max(0, own(span.start, compiledAt) - overhead);
    return [
      { part: IMPORTS, kind, name, cause, compiling, evaluating: own(compiledAt, end) },
      ...within(span.start, end).map(({ loading, duration }): Cost => (
        { part: IMPORTS, kind: "runtime", name: loading!, cause, compiling: 0, evaluating: duration }
      )),
    ];
  });
}
