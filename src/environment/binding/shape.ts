/**
 * As much of a schema as directs binding. A valibot schema is one as it stands, other libraries' schemas are translated,
 * and Vernal's own keys are read with plain objects of this form.
 */
export interface Shape {
  readonly type: string;
  /** An object's fields. */
  readonly entries?: Readonly<Record<string, Shape>>;
  /** Every item of an array. */
  readonly item?: Shape;
  /** The items of a tuple. */
  readonly items?: readonly Shape[];
  /** The keys of a record or a map, or the name of a variant's discriminator. */
  readonly key?: Shape | string;
  /** The values of a record, a map or a set. */
  readonly value?: Shape;
  /** What follows an object's fields or a tuple's items. */
  readonly rest?: Shape;
  /** What is optional or nullable. */
  readonly wrapped?: Shape;
  /** The values of a picklist or an enum, or the shapes of a union, a variant or an intersection. */
  readonly options?: readonly unknown[];
  readonly literal?: unknown;
  readonly enum?: Readonly<Record<string, unknown>>;
  /** The shape itself, then its checks and transformations in the order in which they run. */
  readonly pipe?: readonly PipeStep[];
  readonly fallback?: unknown;
  readonly default?: unknown;
  /** Gives what a lazy shape stands for. */
  getter?(input: unknown): Shape;
  readonly "~standard"?: { validate(input: unknown): unknown };
}

export interface PipeStep extends Shape {
  readonly kind?: string;
  readonly requirement?: unknown;
  readonly description?: string;
}

/** One complaint of a schema. */
export interface Issue {
  readonly message: string;
  readonly path?: readonly { readonly key: unknown }[];
  /** The value that was refused, and how the message quotes it. */
  readonly input?: unknown;
  readonly received?: string;
}

export interface Verdict {
  readonly value?: unknown;
  readonly issues?: readonly Issue[];
}

/** `undefined` if the schema threw or is asynchronous. What it threw may quote a secret, so that is not passed on. */
export function validate(shape: Shape, input: unknown): Verdict | undefined {
  try {
    const result = shape["~standard"]!.validate(input) as Verdict | Promise<Verdict>;
    if (!("then" in result)) return result;
    // Zod answers with a rejected promise when a transform throws. Left unhandled, that would be printed.
    result.then(undefined, () => {});
  } catch {
    return undefined;
  }
}

/** The types that only `extendedSchemas()` binds. */
const EXTENDED = [
  "union",
  "variant",
  "intersect",
  "lazy",
  "nullable",
  "nullish",
  "strict_object",
  "loose_object",
  "object_with_rest",
  "date",
  "bigint",
  "null",
  "unknown",
  "any",
];

export function isExtended(shape: Shape): boolean {
  return EXTENDED.includes(shape.type) || "fallback" in shape;
}

/** Whether a shape's options are shapes. */
export function hasOptions({ type }: Shape): boolean {
  return type === "union" || type === "variant" || type === "intersect";
}

export function isList(shape: Shape): boolean {
  return !!(shape.item ?? shape.items) || shape.type === "set";
}

export function isUntyped({ type }: Shape): boolean {
  return type === "unknown" || type === "any";
}

/** The steps of a pipe that see its input: those before the first transformation. */
export function inputSteps(shape: Shape): PipeStep[] {
  const flatten = (step: PipeStep): PipeStep[] => step.pipe?.flatMap(flatten) ?? [step];
  const steps = flatten(shape);
  const end = steps.findIndex(({ kind }) => kind === "transformation");
  return end < 0 ? steps : steps.slice(0, end);
}

/** The parts that make up a record's key: one for an object, those before the index for a list, all for a scalar. */
export function keyParts(below: string[], valueShape: Shape): string[] {
  if (valueShape.wrapped) return keyParts(below, valueShape.wrapped);
  if (isList(valueShape)) {
    const index = below.findIndex((part, position) => position && /^\[\d+]$/.test(part));
    return index < 0 ? below : below.slice(0, index);
  }
  return valueShape.entries || valueShape.value ? below.slice(0, 1) : below;
}
