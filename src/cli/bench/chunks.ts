// Splits the imports of a deployable. It runs as it is, caches and all, and its source maps say whose code each sample
// of the profile was in.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { decode, type Segment, segmentAt, type SourceMap } from "../../serverless/deployable/source-map.ts";
import { packageOf } from "../deploy/packages.ts";
import { idOf } from "./code-graph.ts";
import { type Cost, IMPORTS, UNTRACED } from "./costs.ts";
import type { Tick } from "./profile.ts";

type Owner = Pick<Cost, "kind" | "name" | "cause">;

interface Chunk {
  readonly lines: readonly Segment[][];
  /** The owner of each of its map's sources. */
  readonly owners: readonly Owner[];
  /** How many characters each owner has in it. */
  readonly sizes: ReadonlyMap<Owner, number>;
  /** The first to import each of the runtime's modules, where those are loaded before any of the chunk runs. */
  readonly importers: ReadonlyMap<string, Owner>;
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

/** Deno puts a map's lines in a profile but not its files. So it is given a copy that names no maps. Returns its entry. */
export function copyWithoutMaps(deployable: string, folder: string): string {
  mkdirSync(folder);
  for (const name of readdirSync(deployable)) {
    const [from, to] = [join(deployable, name), join(folder, name)];
    if (name.endsWith(".js")) writeFileSync(to, readFileSync(from, "utf8").replace(/^\/\/# sourceMappingURL=.*/m, ""));
    else if (!name.endsWith(".map")) symlinkSync(from, to);
  }
  return join(folder, "index.js");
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
  const importers = new Map<string, Owner>();
  texts.forEach((text, line) => {
    for (const { 1: name, index } of text.matchAll(/\b(?:from|import)"(?:node:)?([\w/]+)"/g)) {
      const source = segmentAt(lines[line], index)?.[1];
      if (source !== undefined && !importers.has(`node:${name}`)) importers.set(`node:${name}`, owners[source]);
    }
  });
  return { lines, owners, sizes, importers };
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
  const modules = modulesIn(chunks);
  const importers = new Map([...chunks.values()].flatMap(({ importers }) => [...importers]));
  let compiling = 0;
  for (const { stack, lines, duration, loading } of ticks) {
    const evaluating = (owner: Owner, share = 1) =>
      costs.push({ ...owner, part: IMPORTS, compiling: 0, evaluating: duration * share });
    const owners = ownersOf({ stack, lines }, chunks, modules);
    if (loading) {
      evaluating({ kind: "runtime", name: loading, cause: (owners[0]?.[0] ?? importers.get(loading))?.cause });
    } else if (owners.length) owners.forEach(([owner, share]) => evaluating(owner, share));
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

/** Whose code the innermost frame that has an owner is, each owner with its share. */
function ownersOf(
  { stack, lines }: Pick<Tick, "stack" | "lines">,
  chunks: Chunks,
  modules: readonly string[],
): [Owner, number][] {
  for (const [depth, { url, lineNumber, columnNumber }] of stack.entries()) {
    const chunk = chunks.get(basename(url));
    // Bun follows the maps by itself for most frames, and packages that are not bundled have files of their own.
    const file = chunk ? undefined : packageOf(url) ? url : modules.find((path) => url.endsWith(`/${path}`));
    if (file) return [[ownerOfFile(file), 1]];
    if (!chunk) continue;
    // The top levels of all a chunk's modules are one function, so only the lines that were running tell them apart.
    const callers = stack.slice(depth + 1).filter((caller) => caller.url === url);
    const isTopLevel = !callers.length || (callers.length <= 2 && callers.at(-1)!.functionName === "run");
    const source = isTopLevel ? undefined : segmentAt(chunk.lines[lineNumber], columnNumber)?.[1];
    if (source !== undefined) return [[chunk.owners[source], 1]];
    const owners = depth ? [] : ownersByLine(chunk, lines);
    if (owners.length) return owners;
  }
  return [];
}

function ownersByLine({ lines, owners }: Chunk, hits: Tick["lines"]): [Owner, number][] {
  const whole = hits.reduce((sum, { ticks }) => sum + ticks, 0);
  const shares = new Map<Owner, number>();
  for (const { line, ticks } of hits) {
    const sources = lines[line - 1]?.flatMap(([, source]) => source ?? []) ?? [];
    for (const source of sources) {
      shares.set(owners[source], (shares.get(owners[source]) ?? 0) + ticks / whole / sources.length);
    }
  }
  return [...shares];
}
