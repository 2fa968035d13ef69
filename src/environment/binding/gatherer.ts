import { fail, quote, type VernalError } from "../../base/errors.ts";
import { type Property, whereSet } from "../layer.ts";
import { exceeded, MAX_LIST_INDEX, MAX_NESTING } from "../limits.ts";
import { childrenOf, type Cursor, descend, descendAll, propertyAt } from "../lookup.ts";
import { dashed, joinKey, spelling, splitKey } from "../names.ts";
import { resolve, type Resolved } from "../placeholders.ts";
import type { PropertySource } from "../property-source.ts";
import { type Conversion, convert, takesEmptyText } from "./conversion.ts";
import { complain, type Place } from "./place.ts";
import { isExtended, isList, keyParts, type Shape } from "./shape.ts";

/** How the less common kinds of schema are bound. It comes with a source, so only an application that has one carries it. */
export interface ExtendedBinding {
  gather(gatherer: Gatherer, shape: Shape, place: Place): unknown;
  emptyValueOf(gatherer: Gatherer, shape: Shape): unknown;
  convert(shape: Shape, text: string): Conversion | undefined;
  keyParts(below: string[], valueShape: Shape): string[];
}

/** Fails for a schema that needs code which the manifest has left out. */
export function unsupported(key: string): never {
  const message = `Cannot bind ${quote(key)}: its kind of schema is not in the manifest`;
  fail("invalid-manifest", message, "Run vernal build, or add anySchema() from vernal/manifest to the sources.");
}

type Entry = [key: unknown, value: unknown];

/** Collects the raw input for a schema from the configuration, converting text as the schema directs. */
export class Gatherer {
  /** Every place visited. */
  readonly places: Place[] = [];
  /** What placeholders are resolved against, highest first. */
  readonly sources: readonly PropertySource[];
  readonly #extended: ExtendedBinding | undefined;

  constructor(sources: readonly PropertySource[], extended?: ExtendedBinding) {
    this.sources = sources;
    this.#extended = extended;
  }

  /** The value at a place, or `undefined` if nothing sets it. */
  gather(shape: Shape, place: Place): unknown {
    if (place.path.length > MAX_NESTING) exceeded(quote(place.name), "nesting", MAX_NESTING);
    if (isExtended(shape)) return (this.#extended ?? unsupported(place.name)).gather(this, shape, place);
    return this.gatherPlain(shape, place);
  }

  /** The same for a shape that needs no more than the core, or whose extended part has been seen to. */
  gatherPlain(shape: Shape, place: Place): unknown {
    if (shape.wrapped) return this.gather(shape.wrapped, place);
    this.places.push(place);
    if (isList(shape)) {
      const items = this.#list(shape, place);
      return items && shape.type === "set" ? new Set(items) : items;
    }
    if (shape.entries || shape.value) return this.#structure(shape, place);
    return place.found || place.cursors.length ? this.#scalar(shape, place) : undefined;
  }

  /** What validation gets for a gathered value. A required object that nothing sets is empty, so its defaults apply. */
  orEmpty(value: unknown, shape: Shape): unknown {
    if (value !== undefined) return value;
    if (isExtended(shape)) return this.#extended?.emptyValueOf(this, shape);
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
    const { value, expected } = this.#convert(shape, found.text);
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
    const entries = shape.entries
      ? Object.entries(shape.entries).map(([key, field]): Entry => [key, this.gather(field, placeOfField(place, key))])
      : this.#recordEntries(shape, place);
    if (entries.some(([, value]) => value !== undefined)) return this.#assemble(shape, entries);
    if (this.#own(place)?.text) complain(place, "is a single value, where keys were expected below it");
  }

  /** An object's `entries` are its fields, in their order. */
  #assemble(shape: Shape, entries: Entry[]): unknown {
    Object.values(shape.entries ?? {}).forEach((field, at) => entries[at][1] = this.orEmpty(entries[at][1], field));
    const present = entries.filter(([, value]) => value !== undefined);
    return shape.type === "map" ? new Map(present) : Object.fromEntries(present);
  }

  #recordEntries({ key: keyShape, value: valueShape }: Shape, place: Place): Entry[] {
    const entries = new Map<string, Entry>();
    for (const { branch } of place.cursors) {
      for (const property of branch?.properties ?? []) {
        const parts = (this.#extended?.keyParts ?? keyParts)(property.parts.slice(branch!.depth), valueShape!);
        const text = parts.map(spelling).join(".");
        if (!parts.length || entries.has(text)) continue;
        const key = (keyShape && this.#convert(keyShape as Shape, text).value) ?? text;
        const cursors = parts.reduce((cursors, part) => descend(cursors, part, "exact"), place.cursors);
        const at = { path: [...place.path, key], name: parts.reduce(joinKey, place.name), cursors };
        entries.set(text, [key, this.gather(valueShape!, at)]);
      }
    }
    return [...entries.values()];
  }

  #convert(shape: Shape, text: string): Conversion {
    return convert(shape, text) ?? this.#extended?.convert(shape, text) ?? { value: text };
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

export function indexesAt({ branch }: Cursor): number[] {
  return branch ? [...childrenOf(branch, "relaxed").keys()].filter((part) => /^\d+$/.test(part)).map(Number) : [];
}
