// Reads the definitions that Zod 4 publishes for library authors. Its JSON Schema would not do: Zod Mini has none, and
// it has no words for a bigint, a date, a set or a map.
import { fail } from "../../../base/errors.ts";
import type { PipeStep, Shape } from "../shape.ts";

export interface ZodSchema {
  readonly _zod: { readonly def: Definition };
  readonly "~standard": Shape["~standard"];
  readonly description?: string;
}

/** The fields of every kind of definition, of which each kind has a few. */
interface Definition extends Readonly<Record<InnerField, ZodSchema>> {
  readonly type: string;
  readonly shape: Readonly<Record<string, ZodSchema>>;
  readonly items: readonly ZodSchema[];
  readonly options: readonly ZodSchema[];
  readonly catchall?: ZodSchema;
  readonly rest?: ZodSchema | null;
  readonly discriminator?: string;
  readonly values: readonly unknown[];
  readonly entries: Readonly<Record<string, unknown>>;
  readonly defaultValue: unknown;
  readonly checks?: readonly { readonly _zod: { readonly def: Check } }[];
  readonly format?: string;
  getter(): ZodSchema;
}

type InnerField = "innerType" | "element" | "keyType" | "valueType" | "left" | "right" | "in" | "out";

interface Check {
  readonly check?: string;
  readonly format?: string;
  readonly value?: unknown;
  readonly inclusive?: boolean;
}

export function isZod(schema: object): schema is ZodSchema {
  return "_zod" in schema;
}

export function shapeOfZod(root: ZodSchema): Shape {
  const shapes = new Map<ZodSchema, Shape>();
  const translate = (schema: ZodSchema): Shape => {
    if (!isZod(schema)) {
      const problem = "A Zod schema has a part from another library, such as valibot's duration() or dataSize()";
      fail("invalid-settings", problem, "Write that part with Zod, or the whole schema with valibot.");
    }
    if (!shapes.has(schema)) {
      // This stands in while the schema's parts are translated, for those that refer back to it.
      shapes.set(schema, { type: "lazy", getter: () => shapes.get(schema)! });
      const shape = structureOf(schema._zod.def, translate);
      const pipe = [...shape.pipe ?? [shape], ...stepsOf(schema)];
      shapes.set(schema, { ...shape, pipe, "~standard": schema["~standard"] });
    }
    return shapes.get(schema)!;
  };
  return translate(root);
}

function structureOf(def: Definition, translate: (schema: ZodSchema) => Shape): Shape {
  switch (def.type) {
    case "object": {
      const entries = Object.fromEntries(Object.entries(def.shape).map(([key, field]) => [key, translate(field)]));
      const rest = def.catchall && translate(def.catchall);
      return rest?.type === "never"
        ? { type: "strict_object", entries }
        : { type: rest ? "object_with_rest" : "object", entries, rest };
    }
    case "array":
      return { type: "array", item: translate(def.element) };
    case "tuple":
      return { type: "tuple", items: def.items.map(translate), rest: def.rest ? translate(def.rest) : undefined };
    case "record":
    case "map":
      return { type: def.type, key: translate(def.keyType), value: translate(def.valueType) };
    case "set":
      return { type: "set", value: translate(def.valueType) };
    case "union":
      return {
        type: def.discriminator ? "variant" : "union",
        key: def.discriminator,
        options: def.options.map(translate),
      };
    case "intersection":
      return { type: "intersect", options: [translate(def.left), translate(def.right)] };
    case "lazy":
      return { type: "lazy", getter: () => translate(def.getter()) };
    case "optional":
    case "nullable":
      return { type: def.type, wrapped: translate(def.innerType) };
    case "default":
    case "prefault":
      return { type: "optional", wrapped: translate(def.innerType), default: () => def.defaultValue };
    case "catch":
      return { ...translate(def.innerType), fallback: undefined };
    case "readonly":
    case "nonoptional":
    case "success":
      return translate(def.innerType);
    case "pipe":
      return inputOfPipe(translate(def.in), translate(def.out), def.in._zod.def.type);
    case "literal":
      return shapeOfValues(def.values);
    case "enum":
      // TypeScript's numeric enums also map each number back to its name.
      return { type: "enum", enum: def.entries, options: enumValues(def.entries) };
    case "template_literal":
      return { type: "string" };
    case "transform":
      return { type: "unknown" };
    default:
      return { type: def.type };
  }
}

/** A preprocessor may want the text, or what its result should be. A pipe from `unknown` only narrows. */
function inputOfPipe(from: Shape, to: Shape, fromType: string): Shape {
  if (fromType === "transform") return { type: "union", options: [to, from] };
  return fromType === "unknown" || fromType === "any" ? to : from;
}

export function shapeOfValues(values: readonly unknown[]): Shape {
  const others = values.filter((value) => value !== null);
  const shape = others.length === 1 ? { type: "literal", literal: others[0] } : { type: "picklist", options: others };
  return others.length === values.length
    ? shape
    : others.length
    ? { type: "nullable", wrapped: shape }
    : { type: "null" };
}

function enumValues(entries: Definition["entries"]): unknown[] {
  const numbers = Object.values(entries).filter((value) => typeof value === "number");
  return Object.entries(entries).filter(([name]) => !numbers.includes(Number(name))).map(([, value]) => value);
}

/** The checks that conversion and editors care about, by valibot's names for them. */
function stepsOf({ _zod: { def }, description }: ZodSchema): PipeStep[] {
  const checks: Check[] = [def, ...def.checks?.map((check) => check._zod.def) ?? []];
  const steps = checks.flatMap(({ check, format, value, inclusive }): PipeStep[] => {
    if (check === "overwrite") return [{ type: "transform", kind: "transformation" }];
    if (check === "greater_than") return [{ type: inclusive ? "min_value" : "gt_value", requirement: value }];
    if (check === "less_than") return [{ type: inclusive ? "max_value" : "lt_value", requirement: value }];
    return check === "number_format" && format?.includes("int") ? [{ type: "integer" }] : [];
  });
  return description ? [...steps, { type: "description", description }] : steps;
}
