// Describes the keys to an editor. It is the schema of one file, not of the bound value: no key is required, since
// another source may set it, any value may be a placeholder, and a key has several spellings.
import { looksSecret } from "../../base/secrets.ts";
import { hasOptions, isList, isUntyped, type Shape } from "../../environment/binding/shape.ts";
import { dashed, relaxed, splitKey } from "../../environment/names.ts";
import { annotationsOf, type Json, keyPatternOf, scalarOf } from "./json-scalars.ts";
import { ownSettings } from "./own-keys.ts";
import { alternativesOf, nestedUnder, otherEntriesOf, type Readers } from "./readers.ts";

/** A schema that contains itself is followed this many times. Below that, anything goes. */
const MAX_REPEATS = 2;
const MAX_DEPTH = 12;

export function jsonSchemaOf({ settings, keys, prefixes }: Readers): Json {
  const bound = [...settings, ...ownSettings()];
  const firstParts = new Set(bound.map(({ prefix }) => relaxed(splitKey(prefix)[0] ?? "")));
  const declared = bound.map(({ prefix, shape }) => nestedUnder(prefix, shape));
  const free = [...keys, ...prefixes].filter((key) => firstParts.has(splitKey(key)[0]) || key.startsWith("spring."))
    .filter((key) => prefixes.includes(key) || !declared.some((shape) => has(shape, splitKey(key))))
    .map((key) => nestedUnder(key, { type: "unknown" }));
  const writer = new SchemaWriter();
  // The file's other keys may be for placeholders, or for code that reads them by name.
  const root = writer.object(
    [...declared, ...free, { type: "loose_object", entries: {} }].flatMap((shape) => alternativesOf(shape)),
    [],
  );
  return { $schema: "http://json-schema.org/draft-07/schema#", ...root, definitions: writer.definitions };
}

function has(shape: Shape, [first, ...rest]: string[]): boolean {
  return first === undefined || alternativesOf(shape).some((shape) =>
    isUntyped(shape) || otherEntriesOf(shape) ||
    Object.entries(shape.entries ?? {}).some(([name, field]) => relaxed(name) === relaxed(first) && has(field, rest))
  );
}

/** The keys that lead to a schema, each with the shapes that it has there. */
type Trail = readonly { readonly name: string; readonly shapes: readonly Shape[] }[];

class SchemaWriter {
  /** One for each key, so that all of its spellings can refer to it. */
  readonly definitions: Record<string, Json> = {};

  /** The schema of an object that has the keys of all of these shapes. */
  object(shapes: readonly Shape[], trail: Trail): Json {
    const fields = new Map<string, [string, Shape][]>();
    for (const entry of shapes.flatMap(({ entries = {} }) => Object.entries(entries))) {
      fields.set(relaxed(entry[0]), [...fields.get(relaxed(entry[0])) ?? [], entry]);
    }
    // What a record has for every name, such as `management.endpoint.*.access`, it has for these names too.
    const objectsOfRecords = shapes.flatMap(({ value }) => value?.entries ? [value] : []);
    const properties = new Map<string, Json>();
    const patternProperties: Record<string, Json> = {};
    for (const entries of fields.values()) {
      const name = dashed(entries[0][0]);
      const inner = [...trail, { name, shapes: [...entries.map(([, field]) => field), ...objectsOfRecords] }];
      const id = idOf(inner);
      this.definitions[id] = this.#value(inner);
      // A file may also write any run of the parts with dots, as in `db.pool-size: 5`.
      for (const below of Object.keys(this.definitions).filter((other) => other === id || other.startsWith(`${id}.`))) {
        const key = name + below.slice(id.length);
        if (key.includes("*")) continue;
        const reference = {
          $ref: `#/definitions/${encodeURIComponent(below.replaceAll("~", "~0").replaceAll("/", "~1"))}`,
        };
        const spellings = trail.length ? [key] : [...new Set([key, key.replace(/^vernal\b/, "spring")])];
        if (below === id) spellings.forEach((spelling) => properties.set(spelling, reference));
        patternProperties[`^(${spellings.map(keyPatternOf).join("|")})$`] = reference;
      }
    }
    const others = shapes.flatMap((shape) => otherEntriesOf(shape) ?? []);
    const other = others.length ? this.#value([...trail, { name: "*", shapes: others }]) : false;
    // A record of single values takes nested keys as dotted ones.
    const takesNested = others.length && others.flatMap((shape) => alternativesOf(shape)).every(isScalar);
    return {
      type: ["object", "null"],
      properties: Object.fromEntries(properties),
      patternProperties: takesNested ? patternProperties : { ...patternProperties, "[.[]": {} },
      additionalProperties: takesNested ? { anyOf: [other, { type: "object" }] } : other,
    };
  }

  #value(trail: Trail): Json {
    const { shapes } = trail.at(-1)!;
    const notes: Json = Object.assign({}, ...shapes.map(annotationsOf).reverse());
    // A default may come from the machine that writes the schema.
    if (hasSecret(idOf(trail), notes.default)) delete notes.default;
    const alternatives = shapes.flatMap((shape) => alternativesOf(shape));
    if (repeatsIn(trail) > MAX_REPEATS || trail.length > MAX_DEPTH || alternatives.some(isUntyped)) return notes;
    const objects = alternatives.filter((shape) => !isScalar(shape) && !isList(shape));
    const options = [
      ...objects.length ? [this.object(objects, trail)] : [],
      ...alternatives.filter(isList).map((shape) => this.#list(shape, trail)),
      ...alternatives.filter(isScalar).map(scalarOf),
    ];
    const distinct = [...new Map(options.map((option) => [JSON.stringify(option), option])).values()];
    return { ...notes, ...distinct.length === 1 ? distinct[0] : { anyOf: distinct } };
  }

  /** A list may also be one value with commas. */
  #list({ item, items, value, rest }: Shape, trail: Trail): Json {
    const schemaOf = (shape: Shape, name: string) => this.#value([...trail, { name, shapes: [shape] }]);
    const type = ["array", "string", "number", "boolean", "null"];
    if (!items) return { type, items: schemaOf(item ?? value!, "*") };
    return { type, items: items.map((item, index) => schemaOf(item, `*${index}`)), additionalItems: !!rest };
  }
}

function idOf(trail: Trail): string {
  return trail.map(({ name }) => name).join(".");
}

/** Only text counts, so that the default of `token-ttl` is still shown. */
function hasSecret(key: string, value: unknown): boolean {
  if (typeof value === "string") return looksSecret(key, value);
  return Object.entries(value ?? {}).some(([name, part]) => hasSecret(`${key}.${name}`, part));
}

/** How many steps of a trail come back to a schema that it has already passed through. */
function repeatsIn(trail: Trail): number {
  const marks = trail.map(({ shapes }) => shapes.flatMap(marksOf));
  return marks.filter((own, at) => marks.slice(0, at).flat().some((mark) => own.includes(mark))).length;
}

/** What a shape is known by when it comes again. A getter may make a new shape each time, so it counts itself. */
function marksOf(shape: Shape): unknown[] {
  if (shape.wrapped) return marksOf(shape.wrapped);
  if (hasOptions(shape)) return (shape.options as Shape[]).flatMap(marksOf);
  return [...shape.getter ? [shape.getter] : [], ...alternativesOf(shape).filter((shape) => !isScalar(shape))];
}

function isScalar(shape: Shape): boolean {
  return !isList(shape) && !shape.entries && !shape.value && !isUntyped(shape);
}
