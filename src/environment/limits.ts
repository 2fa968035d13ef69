import { fail } from "../base/errors.ts";

// Each is far above real use, and stops bad input from taking unbounded time or memory.
export const MAX_FILE_BYTES = 8_388_608;
export const MAX_NESTING = 100;
export const MAX_KEY_LENGTH = 4096;
export const MAX_ALIAS_NODES = 100_000;
export const MAX_IMPORT_DEPTH = 50;
export const MAX_LIST_INDEX = 100_000;
export const MAX_PLACEHOLDERS = 10_000;
export const MAX_EXPANDED_LENGTH = 8_388_608;

export function exceeded(place: string, what: string, limit: number): never {
  fail("limit-exceeded", `Cannot read ${place}: it exceeds the limit of ${limit} for ${what}`, "Simplify or split it.");
}
