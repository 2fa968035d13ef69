import { type Branch, isWordAt, type Layer, parsed, type Property, propertyOf } from "./layer.ts";
import { isCanonical, relaxed, spelling, splitKey, variableName } from "./names.ts";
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

/** The positions of a name in every layer that has something at or below it, highest first. */
export function cursorsAt(sources: readonly PropertySource[], parts: readonly string[]): Cursor[] {
  const root = `\n${relaxed(parts[0] ?? "", 0)}`;
  let cursors: Cursor[] = [];
  for (let index = 0; index < sources.length; index++) {
    const layer = sources[index]["~layer"];
    if (layer.roots?.includes(root) === false) continue;
    const branch = parsed(layer);
    cursors.push({ layer, branch, wordwise: false });
    if (layer.variables) cursors.push({ layer, branch, wordwise: true });
  }
  for (let depth = 0; cursors.length && depth < parts.length; depth++) cursors = descend(cursors, parts[depth]);
  return cursors;
}

/** Whether anything may be set at or below a name. Most starts can skip most of Vernal's keys on this alone. */
export function hasBelow(sources: readonly PropertySource[], key: string): boolean {
  return cursorsAt(sources, splitKey(key)).length > 0;
}

/** One part further down. With `exact`, a layer that has this very spelling offers no other. */
export function descend(cursors: readonly Cursor[], part: string, exact?: boolean): Cursor[] {
  const next: Cursor[] = [];
  for (let index = 0; index < cursors.length; index++) {
    let { layer, branch, wordwise } = cursors[index];
    const words = wordwise && part[0] !== "[" && isWordAt(layer, branch?.depth ?? 0) ? part.split("-") : [part];
    for (let at = 0; branch && at < words.length; at++) {
      branch = (exact && childrenOf(branch, "exact").get(spelling(words[at]))) ||
        childrenOf(branch, "relaxed").get(relaxed(words[at], branch.depth));
    }
    if (branch || layer.lookUp) next.push({ layer, branch, wordwise });
  }
  return next;
}

export function childrenOf(branch: Branch, by: "relaxed" | "exact"): Map<string, Branch> {
  if (branch[by]) return branch[by];
  const children = new Map<string, Branch>();
  branch.properties.forEach((property) => {
    const part = property.parts[branch.depth];
    if (part === undefined) return;
    const id = by === "exact" ? spelling(part) : relaxed(part, branch.depth);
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
    : sources.map(({ "~layer": layer }) => {
      const { byKey } = parsed(layer);
      return byKey.get(key) ?? (layer.variables ? byKey.get(variableName(key)) : undefined) ?? lookUp(layer, key);
    });
  return found.filter((property, index) => property && property.layer !== found[index - 1]?.layer) as Property[];
}

function lookUp(layer: Layer, key: string): Property | undefined {
  const entry = layer.lookUp?.(key);
  return entry && propertyOf(entry, layer);
}
