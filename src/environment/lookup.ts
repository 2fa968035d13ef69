import { isCanonical, relaxed, spelling, splitKey, variableName } from "./names.ts";
import { type Branch, type Layer, type Property, propertyOf, type PropertySource } from "./property-source.ts";

/**
 * A position in one layer. A layer of variables gets two, because `max-size` may be `MAXSIZE` or, `wordwise`,
 * `MAX_SIZE`, but one name does not mix the two forms. There is no `branch` where a layer can only be asked by name.
 */
export interface Cursor {
  readonly layer: Layer;
  readonly branch: Branch | undefined;
  readonly wordwise: boolean;
}

/** The positions of a name in every layer that has something at or below it, highest first. */
export function cursorsAt(sources: readonly PropertySource[], parts: readonly string[]): Cursor[] {
  const root = parts.length ? relaxed(parts[0], 0) : "";
  const cursors: Cursor[] = [];
  sources.forEach(({ "~layer": layer }) => {
    if (!layer.mayHave(root)) return;
    cursors.push({ layer, branch: layer.root, wordwise: false });
    if (layer.variables) cursors.push({ layer, branch: layer.root, wordwise: true });
  });
  return cursors.length ? parts.reduce((cursors, part) => descend(cursors, part), cursors) : cursors;
}

/** Whether anything may be set at or below a name. Most starts can skip most of Vernal's keys on this alone. */
export function hasBelow(sources: readonly PropertySource[], key: string): boolean {
  return cursorsAt(sources, splitKey(key)).length > 0;
}

/** One part further down. With `exact`, a layer that has this very spelling offers no other. */
export function descend(cursors: readonly Cursor[], part: string, exact?: boolean): Cursor[] {
  const child = (branch: Branch | undefined, word: string) =>
    branch && ((exact && childrenOf(branch, "exact").get(spelling(word))) ||
      childrenOf(branch, "relaxed").get(relaxed(word, branch.depth)));
  const next: Cursor[] = [];
  cursors.forEach(({ layer, branch: parent, wordwise }) => {
    const branch = wordwise && part[0] !== "[" ? part.split("-").reduce(child, parent) : child(parent, part);
    if (branch || layer.lookUp) next.push({ layer, branch, wordwise });
  });
  return next;
}

export function childrenOf(branch: Branch, by: "relaxed" | "exact"): Map<string, Branch> {
  if (branch[by]) return branch[by];
  const children = new Map<string, Branch>();
  branch.properties.forEach((property) => {
    const part = property.parts[branch.depth];
    if (part === undefined) return;
    const id = by === "exact" ? spelling(part) : relaxed(part, branch.depth);
    const child = children.get(id);
    if (child) child.properties.push(property);
    else children.set(id, { depth: branch.depth + 1, properties: [property] });
  });
  return branch[by] = children;
}

/** The property at a cursor itself. Among several spellings, `name` as given wins. */
export function propertyAt({ layer, branch }: Cursor, name: string): Property | undefined {
  if (!branch) return lookUp(layer, name);
  return layer.properties.get(name) ?? branch.properties.find(({ parts }) => parts.length === branch.depth);
}

/** Every property that sets a key: the winner first, then those that it shadows. */
export function findAll(sources: readonly PropertySource[], key: string): Property[] {
  const parts = splitKey(key);
  const found = isCanonical(key)
    ? cursorsAt(sources, parts).map((cursor) => propertyAt(cursor, key))
    : sources.map(({ "~layer": layer }) =>
      layer.properties.get(key) ?? (layer.variables ? layer.properties.get(variableName(key)) : undefined) ??
        lookUp(layer, key)
    );
  return found.filter((property, index) => property && property.layer !== found[index - 1]?.layer) as Property[];
}

function lookUp(layer: Layer, key: string): Property | undefined {
  const entry = layer.lookUp?.(key);
  return entry && propertyOf(entry, layer);
}
