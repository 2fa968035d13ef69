import type { Definition } from "../../context/definition.ts";
import { shapeOf } from "../../environment/binding/bind.ts";
import { narrowerOf } from "../../environment/binding/extended/extended.ts";
import { translate } from "../../environment/binding/libraries/translate.ts";
import { hasOptions, type Shape } from "../../environment/binding/shape.ts";
import type { StandardSchema } from "../../environment/binding/standard-schema.ts";
import { relaxedAt, splitKey } from "../../environment/names.ts";

/** Everything in an application that reads configuration. */
export interface Readers {
  readonly settings: readonly Bound[];
  /** Keys that the code names, as in `environment.get("a.b")`. */
  readonly keys: readonly string[];
  /** Prefixes that the code reads with a schema that is out of sight, or with a computed ending. */
  readonly prefixes: readonly string[];
}

export interface Bound {
  readonly prefix: string;
  readonly shape: Shape;
}

/** What a bean reads once it is made cannot be known without making it, so that is taken from the modules' `texts`. */
export function readersOf(definitions: Iterable<Definition>, texts: readonly string[]): Readers {
  const settings = [...definitions].flatMap(({ "~settings": bound }) => bound ?? []).map(({ prefix, schema }) => ({
    prefix,
    shape: shapeOf({ sources: [], "~support": { translate } }, prefix, schema as StandardSchema),
  }));
  const named = (pattern: RegExp) => texts.flatMap((text) => [...text.matchAll(pattern)].map((match) => match[1]));
  const unseen = named(/\bsettings\(\s*["'`]([^"'`$]+)["'`]/g)
    .filter((name) => !settings.some(({ prefix }) => prefix === name));
  return {
    settings,
    keys: [
      ...named(/["'`]([a-z][\w-]*(?:\.[\w-]+|\[\d+])+|[A-Z][A-Z\d_]+)["'`]/g),
      ...named(/\b(?:get|onProperty)\(\s*["'`]([\w-]+)["'`]/g),
      ...named(/\benv\.(\w+)/g),
      ...texts.flatMap(placeholderKeysIn),
    ],
    prefixes: [
      ...unseen,
      ...named(/\.bind\(\s*["'`]([^"'`$]+)["'`]/g),
      ...named(/["'`]([a-z][\w.-]*)\.(?:\$\{|["'] *\+)/g),
    ],
  };
}

export function placeholderKeysIn(text: string): string[] {
  return [...text.matchAll(/\$\{([^${}:]+)[:}]/g)].map((match) => match[1]);
}

/** What all spellings of a key share, a variable's included. */
export function squashed(parts: readonly string[]): string {
  return parts.map(relaxedAt).join("");
}

/** An object that has `shape` at `prefix`, and nothing else. */
export function nestedUnder(prefix: string, shape: Shape): Shape {
  return splitKey(prefix).reduceRight((inner: Shape, part, depth): Shape => {
    if (part === "*") return { type: "record", value: inner };
    if (/^\[\d+]$/.test(part)) return { type: "array", item: inner };
    return { type: "object", entries: { [!depth && part === "spring" ? "vernal" : part]: inner } };
  }, shape);
}

/** The plain shapes that a shape may stand for. A lazy one that chooses by its input may stand for anything. */
export function alternativesOf(shape: Shape, open: readonly Shape[] = []): Shape[] {
  if (open.includes(shape)) return [];
  const inner = (part: unknown) => alternativesOf(part as Shape, [...open, shape]);
  if (shape.wrapped) return inner(shape.wrapped);
  if (shape.getter) return shape.getter.length ? [{ type: "unknown" }] : inner(shape.getter(undefined));
  if (hasOptions(shape)) return shape.options!.flatMap(inner);
  const narrower = narrowerOf(shape);
  return narrower ? inner(narrower) : [shape];
}

/** The shape of the entries that no field names, if a shape has such. */
export function otherEntriesOf(shape: Shape): Shape | undefined {
  return shape.type === "loose_object" ? { type: "unknown" } : shape.value ?? shape.rest;
}
