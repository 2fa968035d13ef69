// From the modules' exports to what the manifest lists.
import { isAbsolute, relative } from "node:path";
import { quote } from "../../base/errors.ts";
import { isListable, isSource, type Source, sourcesOf } from "../../base/source.ts";
import { sourcesIn } from "../../boot/lists.ts";
import { isGroup } from "../../conditions/group.ts";
import { isDefinition } from "../../context/definition.ts";
import { ownersIn } from "../../context/exported.ts";
import { CommandError } from "../command.ts";
import type { Value } from "./syntax.ts";

/** An export that is a source, or has some. `module` is a package's specifier, or an absolute path. */
export interface Listed {
  readonly module: string;
  readonly name: string;
  readonly sources: readonly Source[];
  /** Whether it has, or at start may have, something besides sources. */
  readonly isMixed?: boolean;
  /** Whether it also has sources that come in through a configuration or lazy routes. */
  readonly hasOwned?: boolean;
  /** The names of those of them that a lazy module exports. */
  readonly lazy?: readonly string[];
}

/** An export, and what its module's text says of it if it may be a source. */
export interface Exported {
  readonly module: string;
  readonly name: string;
  readonly value: unknown;
  readonly written?: Value;
}

export interface ListingOptions {
  readonly root: string;
  /** Whether a lazy module may export something that is exported here too. Only then are they imported. */
  readonly mayOverlap: boolean;
  note(line: string): void;
}

const DEEPEST_OBJECT = 3;
const nameOf = (source: Source) => (source as { name?: string }).name;
const titleOf = (source: Source) => nameOf(source) ? quote(nameOf(source)!) : `a ${source["~kind"]}`;

/** Drops what is exported twice, and what has to come in through its owner. Says what it does not take. */
export async function listingOf(exports: readonly Exported[], options: ListingOptions): Promise<Listed[]> {
  const { root, note } = options;
  const all = new Set(exports.flatMap(({ value }) => sourcesIn(value)));
  const owners = ownersIn(all);
  const loaders = options.mayOverlap ? await loadersIn([...all, ...owners.keys()]) : new Map<Source, Source>();
  const isKnown = (source: Source) => all.has(source) || owners.has(source) || loaders.has(source);
  const seen = new Set<Source>();
  return exports.flatMap(({ module, name, value, written }): Listed[] => {
    const place = `the export ${name} of ${isAbsolute(module) ? relative(root, module) : module}`;
    const items: unknown[] = [value].flat(Infinity);
    const sources = sourcesIn(value);
    const others = items.filter((item) => !isSource(item) && item);
    const buried = others.flatMap((item) => sourcesInside(item, DEEPEST_OBJECT)).filter((source) => !isKnown(source));
    if (buried.length) {
      note(
        `warning: ${place} has ${
          buried.map(titleOf).join(", ")
        } inside an object. To list a source, export it or a list.`,
      );
    } else if (sources.length && others.length) {
      note(
        `warning: ${place} has a ${typeof others[0]} among its sources, which is left out. Look for a missing call.`,
      );
    }

    const owned = sources.filter((source) => owners.has(source) || loaders.has(source));
    for (const source of owned.filter((source) => !seen.has(source))) {
      note(
        `Not listed: ${titleOf(source)}, in ${place}, comes in through ${
          titleOf(owners.get(source) ?? loaders.get(source)!)
        }`,
      );
    }
    const free = sources.filter((source) => !owners.has(source) && !loaders.has(source));
    // What a condition gives here, it may not give at start, and the other way round.
    const mayVary = /^(?![\w$.]+\(\{|\{|new )[^]*(&&|\|\|| \? )/.test(written?.initializer ?? "") && !others.length;
    const isWanted = free.some((source) => !seen.has(source)) || (mayVary && (Array.isArray(value) || !value));
    for (const source of sources) seen.add(source);
    if (!isWanted) return [];
    const lazy = owned.filter((source) => !owners.has(source)).map((source) => nameOf(source) ?? refuse(place, source));
    const isMixed = mayVary || sources.length < items.length;
    return [{ module, name, sources: free, isMixed, hasOwned: owned.length > 0 || (mayVary && owners.size > 0), lazy }];
  });
}

function refuse(place: string, source: Source): never {
  throw new CommandError(
    `A lazy module exports ${titleOf(source)}, and ${place} would have it apply without that module`,
    "Take it out of the list, or out of the lazy module.",
  );
}

/** What the lazy modules export, each with the configuration or the lazy routes that load it. */
async function loadersIn(sources: readonly Source[]): Promise<Map<Source, Source>> {
  const loaders = new Map<Source, Source>();
  const reached = new Set(sources);
  for (const source of reached) {
    const lazy = isGroup(source) ? source : isDefinition(source) ? source["~defers"]?.["~module"] : undefined;
    // A module that cannot be loaded here is reported when the graph is checked, if its condition holds.
    const exported = await Promise.resolve().then(() => lazy?.load?.()).then(
      (module) => sourcesOf(module ?? {}),
      () => [],
    );
    for (const member of [...exported, ...ownersIn(exported).keys()]) reached.add(member);
    for (const member of exported) if (member !== source) loaders.set(member, source);
  }
  return loaders;
}

/** The sources in an object, a set or a map, where the manifest cannot reach them. No getter of a class is called. */
function sourcesInside(value: unknown, depth: number): Source[] {
  if (isListable(value)) return [value];
  if (!depth || typeof value !== "object" || !value || isSource(value)) return [];
  const isPlain = [Object.prototype, Array.prototype, null].includes(Object.getPrototypeOf(value));
  const members = value instanceof Set || value instanceof Map
    ? [...value.values()]
    : Object.values<PropertyDescriptor>(isPlain ? Object.getOwnPropertyDescriptors(value) : {}).map((property) =>
      property.value
    );
  return members.flatMap((member) => sourcesInside(member, depth - 1));
}
