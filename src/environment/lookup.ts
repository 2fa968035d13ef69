import { type Branch, isWordAt, type Layer, parsed, type Property, propertyOf } from "./layer.ts";
import { isCanonical, relaxedAt, spelling, splitKey, variableName, wordsOf } from "./names.ts";
import type { PropertySource } from "./property-source.ts";

/**
 * A position in one layer. A layer of variables gets two, because `max-size` may be `MAXSIZE` or, `wordwise`,
 * `MAX_SIZE`, but one name does not mix the two forms. There is no `branch` where a layer can only be asked by name.
 */
export interface Cursor {
  readonly layer: Layer;
  readonly branch: Branch | undefined;
  readonly wordwise: boolean;
}

type Matching = "relaxed" | "exact";

/** The positions of a name in every layer that has something at or below it, highest first. */
export function cursorsAt(sources: readonly PropertySource[], parts: readonly string[]): readonly Cursor[] {
  const cursors: Cursor[] = [];
  for (const layer of layersWith(sources, parts[0])) {
    const branch = parsed(layer);
    cursors.push({ layer, branch, wordwise: false });
    if (layer.variables) cursors.push({ layer, branch, wordwise: true });
  }
  return descendAll(cursors, parts);
}

/** The layers that may have a key with this first part. The others need not be parsed. */
function layersWith(sources: readonly PropertySource[], firstPart = ""): Layer[] {
  const root = `\n${relaxedAt(firstPart, 0)}`;
  const layers: Layer[] = [];
  for (const { "~layer": layer } of sources) if (layer.roots?.includes(root) !== false) layers.push(layer);
  return layers;
}

/** Whether anything may be set at or below a name. Most starts can skip most of Vernal's keys on this alone. */
export function hasBelow(sources: readonly PropertySource[], key: string): boolean {
  return cursorsAt(sources, splitKey(key)).length > 0;
}

export function descendAll(cursors: readonly Cursor[], parts: readonly string[]): readonly Cursor[] {
  for (const part of parts) if (cursors.length) cursors = descend(cursors, part);
  return cursors;
}

/** One part further down. With `exact`, a layer that has this very spelling offers no other. */
export function descend(cursors: readonly Cursor[], part: string, by: Matching = "relaxed"): Cursor[] {
  const next: Cursor[] = [];
  for (const { layer, branch: from, wordwise } of cursors) {
    const follow = (words: string[]) => words.reduce((branch, word) => branch && childAt(branch, word, by), from);
    // A variable may end an acronym with an underscore or run it into the next word: `HTTP_PROXY` or `HTTPPROXY`.
    const branch = wordwise && part[0] !== "[" && isWordAt(layer, from?.depth ?? 0)
      ? follow(wordsOf(part, true)) ?? follow(wordsOf(part, false))
      : from && childAt(from, part, by);
    if (branch || layer.lookUp) next.push({ layer, branch, wordwise });
  }
  return next;
}

function childAt(branch: Branch, part: string, by: Matching): Branch | undefined {
  const exact = by === "exact" ? childrenOf(branch, by).get(spelling(part)) : undefined;
  return exact ?? childrenOf(branch, "relaxed").get(relaxedAt(part, branch.depth));
}

export function childrenOf(branch: Branch, by: Matching): Map<string, Branch> {
  if (branch[by]) return branch[by];
  const children = new Map<string, Branch>();
  branch.properties.forEach((property) => {
    const part = property.parts[branch.depth];
    if (part === undefined) return;
    const id = by === "exact" ? spelling(part) : relaxedAt(part, branch.depth);
    if (!children.has(id)) children.set(id, { depth: branch.depth + 1, properties: [] });
    children.get(id)!.properties.push(property);
  });
  return branch[by] = children;
}

/** The property at a cursor itself. Among several spellings, `name` as given wins. */
export function propertyAt({ layer, branch }: Cursor, name: string): Property | undefined {
  if (!branch) return lookUp(layer, name);
  return parsed(layer).byKey.get(name) ?? branch.properties.find(({ parts }) => parts.length === branch.depth);
}

/** Every property that sets a key: the winner first, then those that it shadows. */
export function findAll(sources: readonly PropertySource[], key: string): Property[] {
  const found = isCanonical(key)
    ? cursorsAt(sources, splitKey(key)).map((cursor) => propertyAt(cursor, key))
    : layersWith(sources, splitKey(key)[0]).map((layer) => {
      const { byKey } = parsed(layer);
      return byKey.get(key) ?? (layer.variables ? byKey.get(variableName(key)) : undefined) ?? lookUp(layer, key);
    });
  return found.filter((property, index) => property && property.layer !== found[index - 1]?.layer) as Property[];
}

function lookUp(layer: Layer, key: string): Property | undefined {
  const entry = layer.lookUp?.(key);
  return entry && propertyOf(entry, layer);
}
