import { decode, type Segment, segmentAt, type SourceMap } from "./source-map.ts";

/** Gives the source map of a file that a stack trace names, if that is one of the deployable's. */
export type FindMap = (file: string) => SourceMap | undefined;

interface Decoded {
  readonly sources: readonly string[];
  readonly lines: readonly Segment[][];
}

/**
 * Puts the sources' own files and lines in `error.stack`. No map is read until a stack is. Node's own support is for
 * modules only, needs a flag, and reads every map at start.
 */
export function mapStackTraces(findMap: FindMap): void {
  const decoded = new Map<string, Decoded | undefined>();
  const originOf = (file: string, line: number, column: number) => {
    if (!decoded.has(file)) decoded.set(file, decodedMapOf(file, findMap));
    const map = decoded.get(file);
    const segment = segmentAt(map?.lines[line - 1], column - 1);
    if (!segment || segment.length === 1) return undefined;
    return `${map!.sources[segment[1]]}:${segment[2] + 1}:${segment[3] + 1}`;
  };

  const format = Error.prepareStackTrace ?? plainStack;
  Error.prepareStackTrace = (error, sites) => {
    let stack = format(error, sites);
    if (typeof stack !== "string") return stack;
    for (const site of sites) {
      const [file, line, column] = [site.getFileName(), site.getLineNumber(), site.getColumnNumber()];
      const origin = file && line && column && originOf(file, line, column);
      if (origin) stack = stack.replace(`${file}:${line}:${column}`, () => origin);
    }
    return stack;
  };
}

/** Nothing, if the map is left out or damaged. Reading a stack must never throw, least of all in an error's handler. */
function decodedMapOf(file: string, findMap: FindMap): Decoded | undefined {
  try {
    const map = findMap(file);
    return map && { sources: map.sources.map((source) => source.replace(/^\.\.\//, "")), lines: decode(map.mappings) };
  } catch {
    return undefined;
  }
}

function plainStack(error: Error, sites: NodeJS.CallSite[]): string {
  return [Error.prototype.toString.call(error), ...sites].join("\n    at ");
}

/** Reads the map that lies beside a chunk in `folder`. */
export function mapsIn(folder: string): FindMap {
  return (file) => {
    if (!file.startsWith(folder) || file.includes("node_modules", folder.length)) return undefined;
    return JSON.parse(globalThis.process.getBuiltinModule("node:fs").readFileSync(`${file}.map`, "utf8"));
  };
}

/** For a host without files: the maps as one JSON text, by the names of their chunks. */
export function mapsFrom(json: string): FindMap {
  let maps: Record<string, SourceMap> | undefined;
  return (file) => (maps ??= JSON.parse(json))[file.slice(file.lastIndexOf("/") + 1)];
}
