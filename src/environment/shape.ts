import { relaxed } from "./names.ts";

/** As much of a valibot schema as directs binding. Vernal's own keys are read with plain objects of this shape. */
export interface Shape {
  readonly type: string;
  readonly entries?: Readonly<Record<string, Shape>>;
  readonly item?: Shape;
  readonly items?: readonly Shape[];
  readonly key?: Shape | string;
  readonly value?: Shape;
  readonly rest?: Shape;
  readonly wrapped?: Shape;
  readonly options?: readonly unknown[];
  readonly literal?: unknown;
  readonly enum?: Readonly<Record<string, unknown>>;
  readonly pipe?: readonly Shape[];
  readonly fallback?: unknown;
  getter?(input: unknown): Shape;
}

/** What validation gets for a value that nothing sets, so that the defaults inside a required object apply. */
export function emptyValueOf(shape: Shape): unknown {
  if (shape.type === "nullable") return null;
  if (shape.type === "intersect") return Object.assign({}, ...(shape.options as Shape[]).map(emptyValueOf));
  if (!shape.entries) return shape.type === "variant" ? {} : undefined;
  const entries = Object.entries(shape.entries).map(([key, field]) => [key, emptyValueOf(field)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** How many parts make up a record's key: one for an object, those before the index for a list, all for a scalar. */
export function keyParts(below: string[], shape: Shape): string[] {
  if (shape.wrapped) return keyParts(below, shape.wrapped);
  if (["union", "variant", "intersect"].includes(shape.type)) {
    return (shape.options as Shape[]).map((option) => keyParts(below, option)).sort((a, b) => a.length - b.length)[0];
  }
  if (isList(shape)) {
    const index = below.findIndex((part, position) => position && /^\[\d+]$/.test(part));
    return index < 0 ? below : below.slice(0, index);
  }
  return shape.entries || shape.value || shape.getter || isUntyped(shape) ? below.slice(0, 1) : below;
}

export function startsWithField(parts: string[], field: string, variables: boolean | undefined): boolean {
  const words = variables ? parts.slice(0, field.split("-").length).join("-") : "";
  return relaxed(parts[0], 1) === relaxed(field, 1) || words === field;
}

export function isList(shape: Shape): boolean {
  return !!(shape.item ?? shape.items) || shape.type === "set";
}

export function isUntyped({ type }: Shape): boolean {
  return type === "unknown" || type === "any";
}
