import { bullets, quote } from "../../base/errors.ts";
import { keyPartsOfAny } from "../../environment/binding/extended/extended.ts";
import { isMisspelling, isWithin } from "../../environment/binding/near-miss.ts";
import { isList, isUntyped, type Shape } from "../../environment/binding/shape.ts";
import { parsed, type Property, whereSet } from "../../environment/layer.ts";
import { dashed, joinKey, relaxed, relaxedAt, splitKey, variableName } from "../../environment/names.ts";
import type { PropertySource } from "../../environment/property-source.ts";
import { CommandError, warn } from "../command.ts";
import { OWN_PREFIXES, ownSettings } from "./own-keys.ts";
import { alternativesOf, nestedUnder, otherEntriesOf, placeholderKeysIn, type Readers, squashed } from "./readers.ts";

/** Warns of each key that nothing reads, or with `strict` fails. */
export function reportUnreadKeys(
  sources: readonly PropertySource[],
  readers: Readers,
  { strict }: { strict?: boolean },
): void {
  const lines = [...new Set(unreadKeys(sources, readers))];
  if (!strict || !lines.length) return lines.forEach(warn);
  throw new CommandError(`The configuration has keys that nothing reads:${bullets(lines)}`, "Correct or remove each.");
}

function unreadKeys(sources: readonly PropertySource[], { settings, keys, prefixes }: Readers): string[] {
  const properties = sources.flatMap((source) => parsed(source["~layer"]).properties);
  const roots = [...settings, ...ownSettings()].map(({ prefix, shape }) => nestedUnder(prefix, shape));
  const checked = [...OWN_PREFIXES, ...settings.map(({ prefix }) => prefix)];
  const usedKeys = [...keys, ...properties.flatMap(({ value }) => placeholderKeysIn(value))];
  const used = new Set(usedKeys.map((key) => squashed(splitKey(key))));

  return properties.flatMap((property) => {
    const isUnder = (prefix: string) => after(prefix, property, 0) !== undefined;
    if (!checked.some(isUnder) || prefixes.some(isUnder) || used.has(squashed(property.parts))) return [];
    if (roots.some((root) => reads(root, property, 0))) return [];
    const known = roots.flatMap((root) => keysOf(root, property.parts, []));
    const meant = misspelt(property, known) ?? (property.layer.variables ? undefined : misplaced(property, known));
    // A variable may well be meant for another program, so it is named only if it is close to a key.
    if (property.layer.variables && !meant) return [];
    const hint = meant ? `. Did you mean ${quote(inTheStyleOf(property, meant))}?` : "";
    return `Nothing reads ${quote(property.key)} (${whereSet(property)})${hint}`;
  });
}

/** The depth that follows `name`, if the key has it from `depth` on. In a variable, a part may take several words. */
function after(name: string, { parts, layer }: Property, depth: number): number | undefined {
  for (const part of splitKey(name)) {
    const wanted = relaxedAt(part, depth);
    let written = "";
    do {
      if (depth >= parts.length) return undefined;
      written += relaxedAt(parts[depth], depth++);
    } while (layer.variables && written.length < wanted.length);
    if (written !== wanted) return undefined;
  }
  return depth;
}

/** Whether binding `shape` at `depth` of a property's key could read it. */
function reads(shape: Shape, property: Property, depth: number): boolean {
  const below = property.parts.slice(depth);
  return alternativesOf(shape).some((shape) => {
    if (isUntyped(shape)) return true;
    if (!below.length) return !property.value || isList(shape) || !(shape.entries || shape.value);
    if (isList(shape)) {
      const item = shape.items?.[Number(relaxed(below[0]))] ?? shape.item ?? shape.value ?? shape.rest;
      return /^\d+$/.test(relaxed(below[0])) && !!item && reads(item, property, depth + 1);
    }
    const fields = Object.entries(shape.entries ?? {}).map(([name, field]) => ({
      field,
      end: after(name, property, depth),
    }))
      .filter(({ end }) => end !== undefined);
    if (fields.length) return fields.some(({ field, end }) => reads(field, property, end!));
    const other = otherEntriesOf(shape);
    return !!other && reads(other, property, depth + keyPartsOfAny(below, other).length);
  });
}

/** The keys that a shape reads, down to a little below `written`, which lends its indexes and its record keys. */
function keysOf(shape: Shape, written: readonly string[], path: string[]): string[][] {
  if (path.length > written.length + 2) return [];
  const lent = written[path.length];
  return alternativesOf(shape).flatMap((shape) => {
    const other = shape.item ?? otherEntriesOf(shape);
    const isLendable = other && lent !== undefined && (!isList(shape) || lent[0] === "[");
    return [
      ...isList(shape) || !(shape.entries || shape.value) ? [path] : [],
      ...Object.entries(shape.entries ?? {}).flatMap(([name, field]) =>
        keysOf(field, written, [...path, dashed(name)])
      ),
      ...isLendable ? keysOf(other, written, [...path, lent]) : [],
    ];
  });
}

/** The nearest key by spelling. That of a list stands for its items. */
function misspelt({ parts }: Property, known: string[][]): string[] | undefined {
  const written = parts.at(-1)?.match(/^\[\d+]$/) ? parts.slice(0, -1) : parts;
  const near = known.filter((key) => {
    const shared = key.findIndex((part, depth) => relaxedAt(part, depth) !== relaxedAt(written[depth] ?? "", depth));
    const rest = (parts: readonly string[]) => parts.slice(shared).map(relaxed).join("");
    return shared < 0 ? false : isMisspelling(rest(written), rest(key));
  });
  return [0, 1, 2].flatMap((edits) => near.filter((key) => isWithin(edits, squashed(written), squashed(key))))[0];
}

/** A key under the same first part that ends in the same name, as when a line is indented too much or too little. */
function misplaced({ parts }: Property, known: string[][]): string[] | undefined {
  const written = parts.map(relaxedAt);
  const contains = (longer: string[], shorter: string[]) => shorter.every((part) => longer.includes(part));
  return known.find((key) => {
    const wanted = key.map(relaxedAt);
    const hasSameEnds = wanted[0] === written[0] && wanted.at(-1) === written.at(-1);
    const isOneOff = Math.abs(wanted.length - written.length) === 1;
    return hasSameEnds && isOneOff && (contains(wanted, written) || contains(written, wanted));
  });
}

function inTheStyleOf({ parts, layer }: Property, meant: string[]): string {
  const root = relaxed(parts[0]) === "spring" && meant[0] === "vernal" ? "spring" : meant[0];
  const key = [root, ...meant.slice(1)].reduce(joinKey);
  return layer.variables ? variableName(key) : key;
}
