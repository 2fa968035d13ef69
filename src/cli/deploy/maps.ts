import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { BASE64, decode, type Segment, segmentAt, type SourceMap } from "../../serverless/deployable/source-map.ts";
import { ancestorsOf } from "../project.ts";
import { isWithin } from "./folder.ts";

/** A file's path with nothing of this machine in it: from the project, or from `node_modules` for a linked package too. */
export function portablePath(path: string, root: string): string {
  const slashed = (text: string) => text.split(sep).join("/");
  const installed = /^.*\/(node_modules\/.*)/.exec(slashed(isWithin(root, path) ? `/${relative(root, path)}` : path));
  if (installed) return installed[1];
  if (isWithin(root, path)) return slashed(relative(root, path));
  for (const folder of ancestorsOf(dirname(path))) {
    const descriptor = join(folder, "package.json");
    const name = existsSync(descriptor) && /"name"\s*:\s*"([^"]+)"/.exec(readFileSync(descriptor, "utf8"))?.[1];
    if (name) return `node_modules/${name}/${slashed(relative(folder, path))}`;
  }
  return `outside/${basename(path)}`;
}

/** A map from the bundler, with its sources named as from a folder in the project, wherever the deployable goes. */
export function portableMap(json: string, root: string, modules: readonly string[] = []): SourceMap {
  const map: SourceMap = JSON.parse(json);
  const sources = map.sources.map((source) =>
    /^[\w(][\w()-]+:/.test(source)
      ? source.replace(/:.*[\\/]/, ":")
      : `../${portablePath(resolve(root, "unwritten", decodeURI(source)), root)}`
  );
  return { ...map, sources: inTheirPackages(sources, modules.map((path) => portablePath(resolve(root, path), root))) };
}

/**
 * Some packages' own maps lead out of the package, as drizzle-orm's do to `node_modules/src/table.ts`. Such sources are
 * put back in the bundled package that has the most files of the same names.
 */
function inTheirPackages(sources: string[], modules: readonly string[]): string[] {
  const partsOf = (path: string) => /node_modules\/((?:@[^/]+\/)?[^/]+)\/(.*?)(?:\.\w+)?$/.exec(path)?.slice(1) ?? [];
  const bundled = modules.map(partsOf).filter((parts) => parts.length);
  const names = new Set(bundled.map(([name]) => name));
  const strays = new Set(sources.filter((source) => !names.has(partsOf(source)[0]) && partsOf(source).length));
  const files = new Set([...strays].map((source) => partsOf(source)[1]));
  const votes = new Map<string, number>();
  for (const [name, file] of bundled) if (files.has(file)) votes.set(name, (votes.get(name) ?? 0) + 1);
  const home = [...votes].sort((a, b) => b[1] - a[1])[0]?.[0];
  return sources.map((source) => home && strays.has(source) ? source.replace("node_modules/", `$&${home}/`) : source);
}

/** The map of the same code with one line put before it. */
export function oneLineDown(map: SourceMap): SourceMap {
  return { ...map, mappings: `;${map.mappings}` };
}

/** The map of code that was transformed twice. `last` leads to the code that `first` is the map of. */
export function compose(last: SourceMap, first: SourceMap): SourceMap {
  const earlier = decode(first.mappings);
  return withSegments(first.sources, last, ([column, , line, sourceColumn]) => {
    const origin = line === undefined ? undefined : segmentAt(earlier[line], sourceColumn!);
    return origin && origin.length !== 1 ? [column, origin[1], origin[2], origin[3]] : undefined;
  });
}

/** A map that knows only the project's own files, which is a small part of the whole. */
export function withoutPackages(map: SourceMap): SourceMap {
  const sources = map.sources.filter((source) => /^\.\.\/(?!node_modules\/)/.test(source));
  const indexes = map.sources.map((source) => sources.indexOf(source));
  return withSegments(
    sources,
    map,
    ([column, source = -1, line, sourceColumn]) =>
      indexes[source] >= 0 ? [column, indexes[source], line!, sourceColumn!] : [column],
  );
}

function withSegments(
  sources: string[],
  { mappings }: SourceMap,
  change: (segment: Segment) => Segment | undefined,
): SourceMap {
  const previous = [0, 0, 0, 0];
  const lines = decode(mappings).map((segments) => {
    previous[0] = 0;
    // Of several segments in a row that have no origin, the first says it all.
    const changed = segments.map(change).filter((segment) => !!segment).filter((segment, index, all) =>
      segment.length > 1 || all[index - 1]?.length > 1
    );
    return changed.map((segment) =>
      segment.map((value = 0, field) => {
        const step = value - previous[field];
        previous[field] = value;
        return digitsOf(step);
      }).join("")
    ).join(",");
  });
  // Bun refuses a map that has no entry for the content of each source.
  return {
    version: 3,
    sources,
    sourcesContent: sources.map(() => null),
    names: [],
    mappings: lines.join(";"),
  } as SourceMap;
}

function digitsOf(value: number): string {
  let digits = "";
  let bits = value < 0 ? (-value << 1) | 1 : value << 1;
  do {
    digits += BASE64[(bits & 31) | (bits > 31 ? 32 : 0)];
    bits >>>= 5;
  } while (bits);
  return digits;
}
