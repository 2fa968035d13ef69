// Binds the kinds of schema that the core leaves out.
import { accepts, attempt, choose } from "./choice.ts";
import { childrenOf } from "../../lookup.ts";
import { type ExtendedBinding, type Gatherer, indexesAt } from "../gatherer.ts";
import type { Place } from "../place.ts";
import { hasOptions, inputSteps, isUntyped, keyParts, type Shape } from "../shape.ts";
import { openObject } from "./open-objects.ts";
import { convertRare } from "./scalars.ts";

const UNTYPED: Shape = { type: "unknown" };
const NUMBER_OR_BOOLEAN: Shape = { type: "union", options: [{ type: "number" }, { type: "boolean" }] };

export function extendedBinding(): ExtendedBinding {
  /** The lazy shapes whose empty value is being worked out. One that contains itself has none. */
  const open = new Set<Shape>();

  function emptyValueOf(gatherer: Gatherer, shape: Shape): unknown {
    if ("fallback" in shape || shape.type === "nullish" || open.has(shape)) return undefined;
    if (shape.type === "nullable" || shape.type === "null") return null;
    if (shape.entries) return gatherer.orEmpty(undefined, { type: "object", entries: shape.entries });
    const narrower = narrowerOf(shape);
    if (narrower) return gatherer.orEmpty(undefined, narrower);
    if (!shape.getter && !hasOptions(shape)) return undefined;
    open.add(shape);
    try {
      const options = shape.getter ? [resolved(shape, undefined)] : shape.options as Shape[];
      const values = options.map((option) => gatherer.orEmpty(undefined, option));
      if (shape.type === "intersect") return values.reduce(merge, undefined);
      if (shape.getter) return values[0];
      // An empty object gets a variant to say that its discriminator is missing.
      const otherwise = shape.type === "variant" ? {} : undefined;
      const accepted = [undefined, ...values].filter((value) => accepts(shape, value));
      return accepted.length ? accepted[0] : otherwise;
    } finally {
      open.delete(shape);
    }
  }

  return { gather, emptyValueOf, convert: convertRare, keyParts: keyPartsOfAny };
}

function gather(gatherer: Gatherer, shape: Shape, place: Place): unknown {
  if ("fallback" in shape) return withFallback(gatherer, shape, place);
  if (shape.getter) return lazily(gatherer, shape, place);
  if (shape.type === "intersect") return intersection(gatherer, shape, place);
  if (hasOptions(shape)) return choose(gatherer, shape, { options: optionsOf(shape), place });
  if (shape.wrapped) return choose(gatherer, shape, { options: [shape.wrapped, { type: "null" }], place });
  if (shape.entries) return openObject(gatherer, shape, place);
  const narrower = narrowerOf(shape);
  if (narrower) return gatherer.gather(narrower, place);
  return gatherer.gatherPlain(isUntyped(shape) ? shapeFoundAt(place) : shape, place);
}

/** Where no type is asked for, the keys that are set decide: a list, a record, or with none below it the text itself. */
function shapeFoundAt({ cursors }: Place): Shape {
  if (!cursors.some(({ branch }) => branch && childrenOf(branch, "relaxed").size)) return { type: "string" };
  const isIndexed = cursors.some((cursor) => indexesAt(cursor).includes(0));
  return isIndexed ? { type: "array", item: UNTYPED } : { type: "record", value: UNTYPED };
}

/** In a pipe that starts with `unknown`, the first schema that asks for more. */
export function narrowerOf(shape: Shape): Shape | undefined {
  return isUntyped(shape) ? inputSteps(shape).find((step) => step.kind === "schema" && !isUntyped(step)) : undefined;
}

/** Of a union's options, the one with keys of its own decides where a record's key ends. */
export function keyPartsOfAny(below: string[], valueShape: Shape): string[] {
  if (valueShape.wrapped) return keyPartsOfAny(below, valueShape.wrapped);
  if (valueShape.getter || isUntyped(valueShape)) return below.slice(0, 1);
  if (!hasOptions(valueShape)) return keyParts(below, valueShape);
  return optionsOf(valueShape).map((option) => keyPartsOfAny(below, option)).sort((a, b) => a.length - b.length)[0];
}

/** A variant's options may be variants in turn. */
function optionsOf({ options }: Shape): Shape[] {
  return (options as Shape[]).flatMap((option) => option.type === "variant" ? optionsOf(option) : [option]);
}

/** Text that does not convert is passed on as it is, so that the library refuses it and gives the fallback. */
function withFallback(gatherer: Gatherer, { fallback: _, ...shape }: Shape, place: Place): unknown {
  const { value, places } = attempt(gatherer, shape, place);
  for (const at of places) {
    if (!at.problem?.cause) at.problem = undefined;
    gatherer.places.push(at);
  }
  return value;
}

/** Each option sees all of the configuration, so several may name fields of one nested object. */
function intersection(gatherer: Gatherer, shape: Shape, place: Place): unknown {
  const options = shape.options as Shape[];
  const values = options.map((option) => gatherer.gather(option, { ...place }));
  if (values.every((value) => value === undefined)) return undefined;
  return values.map((value, index) => gatherer.orEmpty(value, options[index])).reduce(merge);
}

function merge(a: unknown, b: unknown): unknown {
  if (Array.isArray(a) && Array.isArray(b)) return a.map((item, index) => merge(item, b[index]));
  if (isPlainObject(a) && isPlainObject(b)) {
    const merged = new Map(Object.entries(a));
    for (const [key, value] of Object.entries(b)) merged.set(key, merge(merged.get(key), value));
    return Object.fromEntries(merged);
  }
  // Text is what an option gives that does not know the type.
  return a === undefined || (typeof a === "string" && b !== undefined) ? b : a;
}

function isPlainObject(value: unknown): value is object {
  return !!value && Object.getPrototypeOf(value) === Object.prototype;
}

/** A getter that looks at its input is asked twice: about the text as it is written, and about that text converted. */
function lazily(gatherer: Gatherer, shape: Shape, place: Place): unknown {
  if (!place.found && !place.cursors.some(({ branch }) => branch)) {
    gatherer.places.push(place);
    return undefined;
  }
  if (!shape.getter!.length) return gatherer.gather(resolved(shape, undefined), place);
  const written = attempt(gatherer, UNTYPED, place).value;
  const first = resolved(shape, written);
  if (typeof written !== "string") {
    return gatherer.gather(resolved(shape, attempt(gatherer, first, place).value), place);
  }
  const converted = attempt(gatherer, NUMBER_OR_BOOLEAN, place).value;
  return choose(gatherer, shape, { options: [...new Set([first, resolved(shape, converted)])], place });
}

/** A getter that throws will throw again in validation, which reports it without quoting a secret. */
function resolved(shape: Shape, input: unknown): Shape {
  try {
    return shape.getter!(input);
  } catch {
    return UNTYPED;
  }
}
