import { quote, type VernalError } from "../base/errors.ts";
import { convert } from "./conversion.ts";
import { exceeded, MAX_LIST_INDEX, MAX_NESTING } from "./limits.ts";
import { childrenOf, type Cursor, descend, propertyAt } from "./lookup.ts";
import { dashed, joinKey, spelling } from "./names.ts";
import { complain, type Place } from "./place.ts";
import { resolve, type Resolved } from "./placeholders.ts";
import { isWordAt, placeOf, type Property } from "./layer.ts";
import type { PropertySource } from "./property-source.ts";
import { emptyValueOf, isList, isUntyped, keyParts, type Shape, startsWithField } from "./shape.ts";

/** Collects the raw input for a schema from the configuration, converting text as the schema directs. */
export class Gatherer {
  /** Every place visited. */
  readonly places: Place[] = [];
  readonly #sources: readonly PropertySource[];
  readonly #accepts: (shape: Shape, value: unknown) => boolean;

  /** `sources` resolve placeholders, and `accepts` validates, to choose among a union's options. */
  constructor(sources: readonly PropertySource[], accepts: (shape: Shape, value: unknown) => boolean) {
    this.#sources = sources;
    this.#accepts = accepts;
  }

  /** The value at a place, or `undefined` if nothing sets it. */
  gather(shape: Shape, place: Place): unknown {
    if (place.path.length > MAX_NESTING) exceeded(quote(place.name), "nesting", MAX_NESTING);
    if (shape.wrapped) return this.gather(shape.wrapped, place);
    switch (shape.type) {
      case "lazy":
        return place.found || isPopulated(place.cursors) ? this.gather(shape.getter!(undefined), place) : undefined;
      case "union":
      case "variant":
        return this.#choice(shape, place);
      case "intersect":
        return this.#intersection(shape, place);
    }
    this.places.push(place);
    if (isList(shape)) {
      const items = this.#list(shape, place);
      return items && shape.type === "set" ? new Set(items) : items;
    }
    if (shape.entries || shape.value) return this.#structure(shape, place);
    if (isUntyped(shape) && place.cursors.some(({ branch }) => branch && childrenOf(branch, "relaxed").size)) {
      const isIndexed = isPopulated(descend(place.cursors, "[0]"));
      return this.gather(isIndexed ? { type: "array", item: shape } : { type: "record", value: shape }, place);
    }
    return place.found || place.cursors.length ? this.#scalar(shape, place) : undefined;
  }

  #scalar(shape: Shape, place: Place): unknown {
    const found = this.#own(place);
    if (!found) return undefined;
    if (found.used[0].isFlag && shape.type === "boolean") return true;
    if (!found.text && shape.type !== "string" && !isUntyped(shape) && !shape.options?.includes("")) return undefined;
    const [value, expected] = convert(shape, found.text) ?? [found.text];
    if (value === undefined && shape.fallback === undefined) complain(place, `is not ${expected}`);
    return value ?? found.text;
  }

  /** A list comes whole from the highest source that has any of it, as a comma-separated value or by index. */
  #list(shape: Shape, place: Place): unknown[] | undefined {
    const item = (index: number, at: Pick<Place, "cursors" | "found">) => {
      const itemShape = shape.items?.[index] ?? shape.item ?? shape.value ?? shape.rest ?? { type: "string" };
      return this.gather(itemShape, { path: [...place.path, index], name: `${place.name}[${index}]`, ...at }) ??
        emptyValueOf(itemShape);
    };
    const indexesAt = ({ branch }: Cursor) =>
      branch ? [...childrenOf(branch, "relaxed").keys()].filter((part) => /^\d+$/.test(part)).map(Number) : [];
    const top = place.cursors.find((cursor) => propertyAt(cursor, place.name) || indexesAt(cursor).length);
    const cursors = place.cursors.filter(({ layer }) => layer === top?.layer);
    const found = this.#own(place, cursors);
    if (found) {
      const texts = found.text.trim() ? found.text.split(",") : [];
      return texts.map((text, index) => item(index, { cursors: [], found: { ...found, text: text.trim() } }));
    }
    if (!top || place.problem) return undefined;
    const indexes = [...new Set(cursors.flatMap(indexesAt))].sort((a, b) => a - b);
    const where = () => placeOf(top.branch!.properties.at(-1)!);
    if (indexes.at(-1)! > MAX_LIST_INDEX) exceeded(`${quote(place.name)} (${where()})`, "a list index", MAX_LIST_INDEX);
    const gap = indexes.findIndex((index, position) => index !== position);
    if (gap < 0) return indexes.map((index) => item(index, { cursors: descend(cursors, `[${index}]`) }));
    place.problem = { text: `item [${gap}] is missing; a list comes whole from one source (${where()})` };
  }

  /** An object, a record or a map. Each entry comes from the highest source that sets it. */
  #structure(shape: Shape, place: Place): unknown {
    const fields = Object.entries(shape.entries ?? {});
    const entries = fields.map(([key, field]): [unknown, unknown] => {
      const part = dashed(key);
      const at = { path: [...place.path, key], name: joinKey(place.name, part), cursors: descend(place.cursors, part) };
      return [key, this.gather(field, at)];
    });
    const other = shape.value ?? shape.rest ?? (shape.type === "loose_object" ? { type: "unknown" } : undefined);
    if (other || shape.type === "strict_object") entries.push(...this.#otherEntries(shape, other, place));
    if (!entries.some(([, value]) => value !== undefined)) {
      if (this.#own(place)?.text) complain(place, "is a single value, where keys were expected below it");
      return undefined;
    }
    fields.forEach(([, field], index) => entries[index][1] ??= emptyValueOf(field));
    const present = entries.filter(([, value]) => value !== undefined);
    return shape.type === "map" ? new Map(present) : Object.fromEntries(present);
  }

  /** The entries that no field names. With no `valueShape` they are unknown keys, which variables never count as. */
  #otherEntries(shape: Shape, valueShape: Shape | undefined, place: Place): [unknown, unknown][] {
    const fields = Object.keys(shape.entries ?? {}).map(dashed);
    const entries = new Map<string, [unknown, unknown]>();
    for (const { layer, branch, wordwise } of place.cursors) {
      if (!branch) continue;
      const isWord = isWordAt(layer, branch.depth);
      if (isWord && (!valueShape || (wordwise && fields.length))) continue;
      for (const property of branch.properties) {
        const below = property.parts.slice(branch.depth);
        if (!below.length || fields.some((field) => startsWithField(below, field, isWord))) continue;
        const parts = valueShape ? keyParts(below, valueShape) : below;
        const text = parts.map(spelling).join(".");
        if (entries.has(text)) continue;
        const key = (typeof shape.key === "object" ? convert(shape.key, text)?.[0] : undefined) ?? text;
        const cursors = parts.reduce((cursors, part) => descend(cursors, part, true), place.cursors);
        const at: Place = { path: [...place.path, key], name: parts.reduce(joinKey, place.name), cursors };
        entries.set(text, [key, valueShape && this.gather(valueShape, at)]);
        if (valueShape) continue;
        at.problem = { text: `there is no such key; expected ${fields.join(", ")} (${placeOf(property)})` };
        this.places.push(at);
      }
    }
    return [...entries.values()];
  }

  #intersection(shape: Shape, place: Place): unknown {
    const parts = (shape.options as Shape[]).map((option) => this.gather(option, place))
      .filter((part) => part !== undefined);
    return typeof parts[0] === "object" ? parts.reduce((all, part) => ({ ...all!, ...part! })) : parts[0];
  }

  /** The first option that the configuration fits. A variant is chosen by its discriminator alone. */
  #choice(shape: Shape, place: Place): unknown {
    const { places } = this;
    let fallback: Shape | undefined;
    for (const option of shape.options as Shape[]) {
      const mark = places.length;
      const value = this.gather(option, { ...place });
      const tried = places.splice(mark);
      if (value === undefined && !tried.some(({ problem }) => problem)) continue;
      const field = option.entries?.[shape.key as string];
      const fits = field
        ? this.#accepts(field, (value as Record<string, unknown> | undefined)?.[shape.key as string])
        : !tried.some(({ problem }) => problem) && this.#accepts(option, value);
      if (fits) {
        for (const at of tried) places.push(at);
        return value;
      }
      fallback ??= option;
    }
    if (!fallback) return undefined;
    // Nothing fits. Valibot's complaint names every option, so that of a single option is dropped.
    const mark = places.length;
    const value = this.gather(fallback, place);
    for (const at of places.slice(mark)) if (!at.problem?.cause && at.found) at.problem = undefined;
    return value ?? place.found?.text;
  }

  /** The text set at a place itself, with its placeholders resolved. */
  #own(place: Place, cursors: readonly Cursor[] = place.cursors): Resolved | undefined {
    let property: Property | undefined;
    for (const cursor of cursors) property ??= propertyAt(cursor, place.name);
    try {
      return place.found ??= property && resolve(this.#sources, property);
    } catch (error) {
      place.problem = { text: (error as Error).message, cause: error as VernalError };
    }
  }
}

function isPopulated(cursors: readonly Cursor[]): boolean {
  return cursors.some(({ branch }) => branch);
}
