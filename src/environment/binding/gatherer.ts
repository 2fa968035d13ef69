import { fail, quote, type VernalError } from "../../base/errors.ts";
import { isWordAt, type Property, whereSet } from "../layer.ts";
import { exceeded, MAX_LIST_INDEX, MAX_NESTING } from "../limits.ts";
import { childrenOf, type Cursor, descend, descendAll, propertyAt } from "../lookup.ts";
import { dashed, joinKey, spelling, splitKey } from "../names.ts";
import { resolve, type Resolved } from "../placeholders.ts";
import type { PropertySource } from "../property-source.ts";
import { convert, takesEmptyText } from "./conversion.ts";
import { complain, type Place } from "./place.ts";
import { inputSteps, isComposite, isList, isUntyped, keyParts, type Shape, startsWithField } from "./shape.ts";

/** How unions and their like are bound. It comes with a source, so an application that has none does not carry it. */
export interface Composites {
  gather(gatherer: Gatherer, shape: Shape, place: Place): unknown;
  emptyValueOf(gatherer: Gatherer, shape: Shape): unknown;
}

/** Fails for a schema that needs code which the manifest has left out. */
export function unsupported(key: string): never {
  const message = `Cannot bind ${quote(key)}: the manifest lacks the code for its kind of schema`;
  fail("invalid-manifest", message, "Run vernal build, or add anySchema() from vernal/manifest to the sources.");
}

/** Collects the raw input for a schema from the configuration, converting text as the schema directs. */
export class Gatherer {
  /** Every place visited. */
  readonly places: Place[] = [];
  /** What placeholders are resolved against, highest first. */
  readonly sources: readonly PropertySource[];
  readonly #composites: Composites | undefined;

  constructor(sources: readonly PropertySource[], composites?: Composites) {
    this.sources = sources;
    this.#composites = composites;
  }

  /** The value at a place, or `undefined` if nothing sets it. */
  gather(shape: Shape, place: Place): unknown {
    if (place.path.length > MAX_NESTING) exceeded(quote(place.name), "nesting", MAX_NESTING);
    if (isComposite(shape)) return (this.#composites ?? unsupported(place.name)).gather(this, shape, place);
    if (shape.wrapped) return this.gather(shape.wrapped, place);
    const narrower = isUntyped(shape) && inputSteps(shape).find((step) => step.kind === "schema" && !isUntyped(step));
    if (narrower) return this.gather(narrower, place);
    this.places.push(place);
    if (isList(shape)) {
      const items = this.#list(shape, place);
      return items && shape.type === "set" ? new Set(items) : items;
    }
    if (shape.entries || shape.value) return this.#structure(shape, place);
    if (isUntyped(shape) && place.cursors.some(({ branch }) => branch && childrenOf(branch, "relaxed").size)) {
      const isIndexed = place.cursors.some((cursor) => indexesAt(cursor).includes(0));
      return this.gather(isIndexed ? { type: "array", item: shape } : { type: "record", value: shape }, place);
    }
    return place.found || place.cursors.length ? this.#scalar(shape, place) : undefined;
  }

  /** What validation gets for a gathered value. A required object that nothing sets is empty, so its defaults apply. */
  orEmpty(value: unknown, shape: Shape): unknown {
    if (value !== undefined) return value;
    if (isComposite(shape)) return this.#composites?.emptyValueOf(this, shape);
    if (!shape.entries && (!shape.value || isList(shape))) return undefined;
    return this.#assemble(shape, Object.keys(shape.entries ?? {}).map((key) => [key, undefined]));
  }

  #scalar(shape: Shape, place: Place): unknown {
    const found = this.#own(place);
    if (!found) return undefined;
    if (found.used[0].isFlag && shape.type === "boolean") return true;
    if (!found.text && !takesEmptyText(shape)) {
      const lower = place.cursors.filter(({ layer }) => layer !== found.used[0].layer);
      place.hidden = lower.map((cursor) => propertyAt(cursor, place.name)).find((property) => property?.value);
      return undefined;
    }
    const { value, expected } = convert(shape, found.text) ?? { value: found.text };
    if (value !== undefined) return value;
    complain(place, `is not ${expected}`);
    return found.text;
  }

  /** A list comes whole from the highest source that has any of it, as a comma-separated value or by index. */
  #list(shape: Shape, place: Place): unknown[] | undefined {
    const item = (index: number, at: Pick<Place, "cursors" | "found">) => {
      const itemShape = shape.items?.[index] ?? shape.item ?? shape.value ?? shape.rest ?? { type: "string" };
      const itemPlace = { path: [...place.path, index], name: `${place.name}[${index}]`, ...at };
      return this.orEmpty(this.gather(itemShape, itemPlace), itemShape);
    };
    const checkIndex = (index: number, property: Property) => {
      if (index <= MAX_LIST_INDEX) return;
      exceeded(`${quote(place.name)} (${whereSet(property)})`, "a list index", MAX_LIST_INDEX);
    };
    const top = place.cursors.find((cursor) => propertyAt(cursor, place.name) || indexesAt(cursor).length);
    const cursors = place.cursors.filter(({ layer }) => layer === top?.layer);
    const found = this.#own(place, cursors);
    if (found) {
      const texts = found.text.trim() ? found.text.split(",", MAX_LIST_INDEX + 2) : [];
      checkIndex(texts.length - 1, found.used[0]);
      return texts.map((text, index) => item(index, { cursors: [], found: { ...found, text: text.trim() } }));
    }
    if (!top || place.problem) return undefined;
    const indexes = [...new Set(cursors.flatMap(indexesAt))].sort((a, b) => a - b);
    const last = top.branch!.properties.at(-1)!;
    checkIndex(indexes.at(-1)!, last);
    const gap = indexes.findIndex((index, position) => index !== position);
    if (gap < 0) return indexes.map((index) => item(index, { cursors: descend(cursors, `[${index}]`) }));
    place.problem = { text: `item [${gap}] is missing; a list comes whole from one source (${whereSet(last)})` };
  }

  /** An object, a record or a map. Each entry comes from the highest source that sets it. */
  #structure(shape: Shape, place: Place): unknown {
    const entries = Object.entries(shape.entries ?? {})
      .map(([key, field]): [unknown, unknown] => [key, this.gather(field, placeOfField(place, key))]);
    const other = shape.value ?? shape.rest ?? (shape.type === "loose_object" ? { type: "unknown" } : undefined);
    if (other || shape.type === "strict_object") entries.push(...this.#otherEntries(shape, other, place));
    if (entries.some(([, value]) => value !== undefined)) return this.#assemble(shape, entries);
    if (this.#own(place)?.text) complain(place, "is a single value, where keys were expected below it");
  }

  /** `entries` start with the shape's fields, in their order. */
  #assemble(shape: Shape, entries: [unknown, unknown][]): unknown {
    Object.values(shape.entries ?? {}).forEach((field, at) => entries[at][1] = this.orEmpty(entries[at][1], field));
    const present = entries.filter(([, value]) => value !== undefined);
    return shape.type === "map" ? new Map(present) : Object.fromEntries(present);
  }

  /** The entries that no field names. With no `valueShape` they are unknown keys, which variables never count as. */
  #otherEntries(shape: Shape, valueShape: Shape | undefined, place: Place): [unknown, unknown][] {
    const fields = Object.keys(shape.entries ?? {}).map(dashed);
    const entries = new Map<string, [unknown, unknown]>();
    for (const { layer, branch } of place.cursors) {
      if (!branch) continue;
      const isWord = isWordAt(layer, branch.depth);
      if (isWord && !valueShape) continue;
      for (const property of branch.properties) {
        const below = property.parts.slice(branch.depth);
        if (!below.length || fields.some((field) => startsWithField(below, field, isWord))) continue;
        const parts = valueShape ? keyParts(below, valueShape) : below;
        const text = parts.map(spelling).join(".");
        if (entries.has(text)) continue;
        const key = (typeof shape.key === "object" ? convert(shape.key, text)?.value : undefined) ?? text;
        const cursors = parts.reduce((cursors, part) => descend(cursors, part, "exact"), place.cursors);
        const at: Place = { path: [...place.path, key], name: parts.reduce(joinKey, place.name), cursors };
        entries.set(text, [key, valueShape && this.gather(valueShape, at)]);
        if (valueShape) continue;
        at.problem = { text: `there is no such key; expected ${fields.join(", ")} (${whereSet(property)})` };
        this.places.push(at);
      }
    }
    return [...entries.values()];
  }

  /** The text set at a place itself, with its placeholders resolved. */
  #own(place: Place, cursors: readonly Cursor[] = place.cursors): Resolved | undefined {
    let property: Property | undefined;
    for (const cursor of cursors) property ??= propertyAt(cursor, place.name);
    try {
      return place.found ??= property && resolve(this.sources, property);
    } catch (error) {
      place.problem = { text: (error as Error).message, cause: error as VernalError };
    }
  }
}

export function placeOfField({ path, name, cursors }: Place, field: string): Place {
  return { path: [...path, field], name: joinKey(name, dashed(field)), cursors: descendAll(cursors, splitKey(field)) };
}

function indexesAt({ branch }: Cursor): number[] {
  return branch ? [...childrenOf(branch, "relaxed").keys()].filter((part) => /^\d+$/.test(part)).map(Number) : [];
}
