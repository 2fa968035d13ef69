import type { Shape } from "../../environment/binding/shape.ts";

/** A `*` in a key stands for a name of the user's choice. */
export type KeyRow = readonly [key: string, shape: Shape, description: string, preset?: unknown];

export const TEXT: Shape = { type: "string" };
export const FLAG: Shape = { type: "boolean" };
export const LIST: Shape = { type: "array", item: TEXT };
export const TIME: Shape = { type: "milliseconds" };
export const INTEGER: Shape = { type: "number", pipe: [{ type: "number" }, { type: "integer" }] };

export function oneOf(...options: string[]): Shape {
  return { type: "picklist", options };
}
