// esbuild has one shared chunk import another only for the sake of a name, and lists a chunk's imports in no particular
// order. So a module could be evaluated before one that it imports for its effects, such as a polyfill.
import type { Metafile } from "esbuild";
import { importsOf } from "./loads.ts";

/** For each of the outputs in `chunks`, those to evaluate before it, in the order that its modules import them. */
export function chunksBefore({ inputs, outputs }: Metafile, chunks: readonly string[]): Map<string, string[]> {
  const homes = new Map(
    chunks.flatMap((chunk) => Object.keys(outputs[chunk].inputs).map((module) => [module, chunk] as const)),
  );
  const listed = new Map(chunks.map((chunk) => {
    const statements = outputs[chunk].imports.filter(({ kind }) => kind === "import-statement");
    return [chunk, statements.map(({ path }) => path).filter((path) => chunks.includes(path))];
  }));
  // The chunk of an entry or of an `import()` lists all that it needs, directly or not.
  const loads = chunks.filter((chunk) => outputs[chunk].entryPoint);
  const users = new Map(
    chunks.map((chunk) => [chunk, loads.filter((load) => load === chunk || listed.get(load)!.includes(chunk))]),
  );
  /** Rules out cycles, and chunks that are reached only through code that was dropped. */
  const isSharedMoreWidely = (other: string, chunk: string) =>
    users.get(other)!.length > users.get(chunk)!.length &&
    users.get(chunk)!.every((load) => users.get(other)!.includes(load));

  return new Map(chunks.map((chunk) => {
    const { entryPoint, inputs: own } = outputs[chunk];
    const modules = inEvaluationOrder(inputs, entryPoint ? [entryPoint] : Object.keys(own));
    const reached = [...new Set(modules.flatMap((module) => homes.get(module) ?? []))];
    const needed = reached.filter((other) => listed.get(chunk)!.includes(other) || isSharedMoreWidely(other, chunk));
    return [chunk, [...new Set([...needed, ...listed.get(chunk)!])]];
  }));
}

/** The roots and all that they import, each after its imports. */
function inEvaluationOrder(inputs: Metafile["inputs"], roots: readonly string[]): string[] {
  const seen = new Set<string>();
  const order: string[] = [];
  const visit = (module: string) => {
    if (seen.has(module) || !(module in inputs)) return;
    seen.add(module);
    importsOf(inputs, module, "import-statement", "require-call").forEach(visit);
    order.push(module);
  };
  roots.forEach(visit);
  return order;
}
