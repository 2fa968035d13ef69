// Reads a schema through Standard JSON Schema, which ArkType and others implement.
import type { PipeStep, Shape } from "../shape.ts";
import { type JsonSchema, matches, referredTo } from "./json-match.ts";
import { shapeOfValues } from "./zod.ts";

interface Converter {
  input(options: { target: string; libraryOptions?: object }): JsonSchema;
}

/** What ArkType says about a type that JSON Schema has no words for. */
interface Unrepresentable {
  readonly code: string;
  readonly base: JsonSchema;
  readonly domain?: string;
  readonly unit?: unknown;
}

interface Document {
  readonly root: JsonSchema;
  /** The shape for each reference, so that a schema which contains itself has one shape. */
  readonly referred: Map<string, Shape>;
}

/** `undefined` if the library cannot describe this schema. */
export function shapeOfJsonSchema(standard: { vendor: string; jsonSchema?: Converter }): Shape | undefined {
  let root: JsonSchema | undefined;
  try {
    const libraryOptions = standard.vendor === "arktype" ? { fallback: beyondJson } : undefined;
    root = standard.jsonSchema?.input({ target: "draft-2020-12", libraryOptions });
  } catch {
    return undefined;
  }
  return root && translate(root, { root, referred: new Map() });
}

function beyondJson({ code, base, domain, unit }: Unrepresentable): JsonSchema {
  if (code === "date") return { ...base, type: "date" };
  if (code === "unit") return { ...base, const: unit };
  return code === "domain" ? { ...base, type: domain } : base;
}

function translate(schema: JsonSchema | boolean, document: Document): Shape {
  if (typeof schema === "boolean") return { type: schema ? "unknown" : "never" };
  const structure = structureOf(schema, document);
  const shape: Shape = {
    ...structure,
    pipe: [structure, ...stepsOf(schema)],
    "~standard": { validate: (value) => matches(value, schema, document.root) ? { value } : { issues: [] } },
  };
  return "default" in schema ? { type: "optional", wrapped: shape, default: schema.default } : shape;
}

function structureOf(schema: JsonSchema, document: Document): Shape {
  const inner = (schema: JsonSchema | boolean) => translate(schema, document);
  const { $ref, type, allOf, anyOf = schema.oneOf } = schema;
  if ($ref) return { type: "lazy", getter: () => shapeReferredTo($ref, document) };
  if ("const" in schema || schema.enum) return shapeOfValues(schema.enum ?? [schema.const]);
  if (anyOf) return { type: "union", options: textLast(anyOf).map(inner) };
  if (Array.isArray(type)) {
    return { type: "union", options: textLast(type.map((type) => ({ ...schema, type }))).map(inner) };
  }
  if (type === "object") return objectOf(schema, inner);
  if (type === "array") {
    const rest = inner(schema.items ?? true);
    return schema.prefixItems ? { type: "tuple", items: schema.prefixItems.map(inner), rest } : { type, item: rest };
  }
  if (allOf && !type) return { type: "intersect", options: allOf.map(inner) };
  return { type: type === "integer" ? "number" : type ?? "unknown" };
}

function shapeReferredTo(reference: string, document: Document): Shape {
  const { root, referred } = document;
  if (!referred.has(reference)) referred.set(reference, translate(referredTo(reference, root), document));
  return referred.get(reference)!;
}

/** A library may list a union's options in any order, and one that takes any text would leave nothing to the others. */
function textLast(options: readonly JsonSchema[]): JsonSchema[] {
  return [...options].sort((a, b) => Number(a.type === "string") - Number(b.type === "string"));
}

function objectOf(schema: JsonSchema, inner: (schema: JsonSchema | boolean) => Shape): Shape {
  const { properties, required = [], propertyNames, patternProperties = {} } = schema;
  const other = Object.values(patternProperties).at(0) ?? schema.additionalProperties;
  if (!properties && other !== false) {
    return { type: "record", key: propertyNames && inner(propertyNames), value: inner(other ?? true) };
  }
  const fields = Object.entries(properties ?? {})
    .map(([key, field]) => [key, required.includes(key) ? inner(field) : { type: "optional", wrapped: inner(field) }]);
  const entries = Object.fromEntries(fields);
  if (other) return { type: "object_with_rest", entries, rest: inner(other) };
  return { type: other === false ? "strict_object" : "object", entries };
}

/** The checks that conversion and editors care about, by valibot's names for them. */
function stepsOf({ type, description, ...schema }: JsonSchema): PipeStep[] {
  const bounds = {
    min_value: schema.minimum,
    max_value: schema.maximum,
    gt_value: schema.exclusiveMinimum,
    lt_value: schema.exclusiveMaximum,
  };
  return [
    ...type === "integer" ? [{ type }] : [],
    ...Object.entries(bounds).flatMap(([type, requirement]) => requirement === undefined ? [] : { type, requirement }),
    ...description ? [{ type: "description", description }] : [],
  ];
}
