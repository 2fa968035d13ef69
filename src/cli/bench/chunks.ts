// Splits the imports of a deployable. It runs as it is, caches and all, and its source maps say whose code each sample
// of the profile was in.
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { decode, type Segment, segmentAt, type SourceMap } from "../../serverless/deployable/source-map.ts";
import { packageOf } from "../deploy/packages.ts";
import { idOf } from "./code-graph.ts";
import { type Cost, IMPORTS, UNTRACED } from "./costs.ts";
import type { Frame, Tick } from "./profile.ts";

type Owner = Pick<Cost, "kind" | "name" | "cause">;

interface Chunk {
  readonly lines: readonly Segment[][];
  /** The owner of each of its map's sources. */
  readonly owners: readonly Owner[];
  /** How many characters each owner has in it. */
  readonly sizes: ReadonlyMap<Owner, number>;
}

/** By their names. */
export type Chunks = ReadonlyMap<string, Chunk>;

const STATIC_IMPORTS = /(?:\bfrom|\bimport)\s*"\.\/[^"]+"|\bimports:\[[^\]]*]/g;

/** The chunks that are loaded at start and have their maps. */
export function startChunksIn(folder: string): Chunks {
  const chunks = new Map<string, Chunk>();
  const names = new Set(["index.js", "main.js"]);
  for (const name of names) {
    if (!existsSync(join(folder, `${name}.map`)) || !existsSync(join(folder, name))) continue;
    const code = readFileSync(join(folder, name), "utf8");
    for (const [, other] of `${code.match(STATIC_IMPORTS)}`.matchAll(/"\.\/([^"]+)"/g)) names.add(other);
    chunks.set(name, chunkOf(code, JSON.parse(readFileSync(join(folder, `${name}.map`), "utf8"))));
  }
  return chunks;
}

function chunkOf(code: string, { sources, mappings }: SourceMap): Chunk {
  const owners = sources.map((source) => ownerOfFile(source.replace(/^\.\.\//, "")));
  const [lines, texts, sizes] = [decode(mappings), code.split("\n"), new Map<Owner, number>()];
  lines.forEach((segments, line) =>
    segments.forEach(([column, source], index) => {
      const length = (segments[index + 1]?.[0] ?? texts[line]?.length ?? column) - column;
      if (source !== undefined) sizes.set(owners[source], (sizes.get(owners[source]) ?? 0) + Math.max(0, length));
    })
  );
  return { lines, owners, sizes };
}

function ownerOfFile(path: string): Owner {
  const name = path.startsWith("vernal:") ? "vernal" : packageOf(path);
  if (name) return { kind: "package", name, cause: idOf.package(name) };
  return path.includes(":") ? UNTRACED : { kind: "module", name: path, cause: idOf.module(path) };
}

/** The application's own modules that have code in these chunks. */
export function modulesIn(chunks: Chunks): string[] {
  const owners = [...chunks.values()].flatMap(({ owners }) => owners);
  return [...new Set(owners.filter(({ kind }) => kind === "module").map(({ name }) => name))];
}

/** A sample in a chunk is its owner's evaluating. A chunk is compiled whole, so the others are shared out by size. */
export function sampledCosts(chunks: Chunks, ticks: readonly Tick[]): Cost[] {
  const costs: Cost[] = [];
  let compiling = 0;
  for (const { stack, lines, duration, loading } of ticks) {
    const evaluating = (owner: Owner, share = 1) =>
      costs.push({ ...owner, part: IMPORTS, compiling: 0, evaluating: duration * share });
    const owners = ownersOf(chunks, stack, lines);
    if (loading) evaluating({ kind: "runtime", name: loading, cause: owners[0]?.[0].cause });
    else if (owners.length) owners.forEach(([owner, share]) => evaluating(owner, share));
    else if (stack[0]?.functionName === "(idle)") evaluating(UNTRACED);
    else if (stack[0]?.functionName !== "(garbage collector)") compiling += duration;
  }
  const sizes = [...chunks.values()].flatMap(({ sizes }) => [...sizes]);
  const whole = sizes.reduce((sum, [, size]) => sum + size, 0);
  return costs.concat(
    (whole ? sizes : [[UNTRACED, 1] as const]).map(([owner, size]) => (
      { ...owner, part: IMPORTS, compiling: compiling * size / (whole || 1), evaluating: 0 }
    )),
  );
}

/** Whose code the innermost frame in a chunk is, each owner with its share. */
function ownersOf(chunks: Chunks, stack: readonly Frame[], lines: Tick["lines"]): [Owner, number][] {
  for (const frame of stack) {
    // Bun follows the maps by itself for most frames. Packages that are not bundled have paths of their own.
    const installed = packageOf(frame.url);
    const chunk = chunks.get(basename(frame.url));
    if (!chunk) {
      const known = installed ? ownerOfFile(frame.url) : knownOwner(chunks, frame.url);
      if (known) return [[known, 1]];
      continue;
    }
    // All the top levels in a chunk are one function, so there only the lines that were running tell them apart.
    const hits = frame === stack[0] ? lines : [];
    const ticks = hits.reduce((sum, { ticks }) => sum + ticks, 0);
    const byLine = hits.flatMap((hit) => {
      const sources = chunk.lines[hit.line - 1]?.flatMap(([, source]) => source ?? []) ?? [];
      return [...new Set(sources)].map((source): [Owner, number] => [
        chunk.owners[source],
        hit.ticks / ticks * sources.filter((other) => other === source).length / sources.length,
      ]);
    });
    const isTopLevel = !stack.some((other, index) => index > stack.indexOf(frame) && other.url === frame.url) ||
      stack.slice(stack.indexOf(frame) + 1, stack.indexOf(frame) + 4).some(({ functionName }) =>
        functionName === "run"
      );
    const source = isTopLevel ? undefined : segmentAt(chunk.lines[frame.lineNumber], frame.columnNumber)?.[1];
    if (source !== undefined) return [[chunk.owners[source], 1]];
    if (byLine.length) return byLine;
  }
  return [];
}

const known = new WeakMap<Chunks, Map<string, Owner | undefined>>();

/** The owner of a source that the profile names by its full path. */
function knownOwner(chunks: Chunks, url: string): Owner | undefined {
  const found = known.get(chunks) ?? known.set(chunks, new Map()).get(chunks)!;
  if (!found.has(url)) {
    const owners = [...chunks.values()].flatMap(({ owners }) => owners);
    found.set(url, owners.find(({ kind, name }) => kind === "module" && url.endsWith(`/${name}`)));
  }
  return found.get(url);
}
