/** The keywords of JSON Schema that binding reads. */
export interface JsonSchema {
  readonly $ref?: string;
  readonly type?: string | string[];
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly JsonSchema[];
  readonly oneOf?: readonly JsonSchema[];
  readonly allOf?: readonly JsonSchema[];
  readonly properties?: Readonly<Record<string, JsonSchema | boolean>>;
  readonly patternProperties?: Readonly<Record<string, JsonSchema>>;
  readonly additionalProperties?: JsonSchema | boolean;
  readonly propertyNames?: JsonSchema;
  readonly required?: readonly string[];
  readonly items?: JsonSchema | boolean;
  readonly prefixItems?: readonly JsonSchema[];
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
  readonly multipleOf?: number;
  readonly default?: unknown;
  readonly description?: string;
}

/** Follows a reference such as `#/$defs/node`. */
export function referredTo(reference: string, root: JsonSchema): JsonSchema {
  const names = reference.split("/").slice(1).map((name) => name.replaceAll("~1", "/").replaceAll("~0", "~"));
  return names.reduce((schema, name) => Reflect.get(schema, name) ?? {}, root);
}

/**
 * Whether a value could be what a part of a schema describes. It only chooses among a union's options, since a library
 * gives no validator for a part. The library itself validates the result.
 */
export function matches(value: unknown, schema: JsonSchema | boolean, root: JsonSchema): boolean {
  if (typeof schema === "boolean") return schema;
  const { $ref, type, allOf = [], anyOf = schema.oneOf } = schema;
  const isIn = (part: JsonSchema) => matches(value, part, root);
  if (($ref && !isIn(referredTo($ref, root))) || !allOf.every(isIn) || anyOf?.some(isIn) === false) return false;
  if (("const" in schema && value !== schema.const) || schema.enum?.includes(value) === false) return false;
  if (type && ![type].flat().some((type) => hasType(value, type))) return false;
  if (typeof value === "number") return isInBounds(value, schema);
  if (typeof value === "string") {
    return isBetween(value.length, schema.minLength, schema.maxLength) && new RegExp(schema.pattern ?? "").test(value);
  }
  if (Array.isArray(value)) {
    return isBetween(value.length, schema.minItems, schema.maxItems) &&
      value.every((item, index) => matches(item, schema.prefixItems?.[index] ?? schema.items ?? true, root));
  }
  if (!hasType(value, "object")) return true;
  const { required = [], properties = {}, patternProperties, additionalProperties = true } = schema;
  const other = patternProperties ? true : additionalProperties;
  return required.every((key) => Object.hasOwn(value as object, key)) &&
    Object.entries(value as object)
      .every(([key, field]) => matches(field, Object.hasOwn(properties, key) ? properties[key] : other, root));
}

function hasType(value: unknown, type: string): boolean {
  if (type === "integer") return Number.isInteger(value);
  if (value === null) return type === "null";
  return type === (Array.isArray(value) ? "array" : value instanceof Date ? "date" : typeof value);
}

function isInBounds(value: number, schema: JsonSchema): boolean {
  const { minimum, maximum, exclusiveMinimum = NaN, exclusiveMaximum = NaN, multipleOf } = schema;
  if (value <= exclusiveMinimum || value >= exclusiveMaximum) return false;
  return isBetween(value, minimum, maximum) && (!multipleOf || Number.isInteger(value / multipleOf));
}

function isBetween(value: number, least = -Infinity, most = Infinity): boolean {
  return value >= least && value <= most;
}
