// esbuild puts two modules in one chunk only if the same `import()`s reach both. It does not know that the start's
// modules are there before any `import()` runs, so it cuts them into many chunks, and evaluates those out of order.
// This file works out what is sure to be loaded before each `import()`. Once its target is made to import all of that,
// the start's modules stay together and in order, and so do those of each lazy group.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { build, type BuildFailure, type Metafile } from "esbuild";
import { reachable } from "../../base/reachable.ts";

type Inputs = Metafile["inputs"];

/** The entry is a load too, and the one that comes before all others. */
const START = "";

/** The outputs that a start, or an `import()` in one of them, can come to. The rest are for code that was dropped. */
export function reachableOutputs({ outputs }: Metafile, entryPoints: readonly string[]): string[] {
  const reached = new Set(Object.keys(outputs).filter((path) => entryPoints.includes(outputs[path].entryPoint!)));
  for (const path of reached) {
    for (const edge of outputs[path].imports) if (!edge.external && outputs[edge.path]) reached.add(edge.path);
  }
  return [...reached];
}

/** For each module that an `import()` loads, modules to import so as to import all that is loaded before it. */
export async function loadedBefore(
  metafile: Metafile,
  roots: readonly string[],
  folder: string,
): Promise<Map<string, string[]>> {
  const { inputs } = metafile;
  const outputs = reachableOutputs(metafile, roots).map((path) => metafile.outputs[path]);
  const kept = new Set(outputs.flatMap(({ inputs }) => Object.keys(inputs)));
  const targets = outputs.flatMap(({ entryPoint }) => entryPoint && !roots.includes(entryPoint) ? [entryPoint] : []);
  const rootsOf = (load: string) => load === START ? roots : [load];
  const imported = new Map([START, ...targets].map((load) => {
    const modules = [...closure(inputs, rootsOf(load))].filter((module) => kept.has(module));
    return [load, new Set(modules.flatMap((module) => importsOf(inputs, module, "dynamic-import")))];
  }));
  const earlier = dominators(imported);

  const parents = new Set([...earlier.values()].flat());
  const waiting = await modulesThatAwait(inputs, closure(inputs, [...parents].flatMap(rootsOf)), folder);
  waiting.add(roots.at(-1)!); // The entry keeps a chunk, and so an `import.meta`, of its own.
  // A module with a top-level await may be waiting for this very `import()`, so only its imports are taken.
  const settled = (module: string, seen: Set<string>): string[] => {
    if (seen.has(module)) return [];
    seen.add(module);
    const waits = [...closure(inputs, [module])].some((other) => waiting.has(other));
    return waits ? importsOf(inputs, module, "import-statement").flatMap((other) => settled(other, seen)) : [module];
  };
  const modulesOf = new Map([...parents].map((load) => {
    const seen = new Set<string>();
    return [load, rootsOf(load).flatMap((module) => settled(module, seen))];
  }));
  return new Map(targets.map((target) => [target, earlier.get(target)!.flatMap((load) => modulesOf.get(load)!)]));
}

/** For each load, those that every way to it passes through, the start first. */
function dominators(imported: Map<string, Set<string>>): Map<string, string[]> {
  const earlier = new Map<string, string[]>([[START, []]]);
  for (let hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (const [load, before] of earlier) {
      for (const target of imported.get(load) ?? []) {
        const way = [...before, load];
        const known = earlier.get(target);
        const common = known?.filter((other) => way.includes(other)) ?? way;
        hasChanged ||= common.length !== known?.length;
        earlier.set(target, common);
      }
    }
  }
  for (const load of imported.keys()) if (!earlier.has(load)) earlier.set(load, [START]);
  return earlier;
}

/** The bundled modules that a module imports in one of these ways. */
export function importsOf(inputs: Inputs, module: string, ...kinds: string[]): string[] {
  return inputs[module].imports.filter(({ kind, external }) => !external && kinds.includes(kind))
    .map(({ path }) => path).filter((path) => path in inputs);
}

function closure(inputs: Inputs, modules: readonly string[]): Set<string> {
  return reachable(modules, (module) => importsOf(inputs, module, "import-statement", "require-call"));
}

/** esbuild tells which modules have a top-level await only by refusing them. */
async function modulesThatAwait(inputs: Inputs, modules: Set<string>, folder: string): Promise<Set<string>> {
  const entryPoints = [...modules].filter((module) =>
    inputs[module].format !== "cjs" && /^[^:]*\.m?[jt]sx?$/.test(module)
  )
    .map((module, index) => ({ in: resolve(folder, module), out: `${index}` }))
    .filter((entry) => /\bawait\b/.test(readFileSync(entry.in, "utf8")));
  const options = { absWorkingDir: folder, outdir: "unwritten", write: false, supported: { "top-level-await": false } };
  const { errors } = await build({ ...options, entryPoints, logLevel: "silent" }).catch((failure: BuildFailure) =>
    failure
  );
  return new Set(errors.flatMap(({ location }) => location?.file ?? []));
}
