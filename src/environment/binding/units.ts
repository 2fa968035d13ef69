import { custom, type GenericSchema, pipe, rawTransform } from "valibot";
import { DURATION, toMilliseconds } from "./conversion.ts";

/**
 * A schema for a length of time, in milliseconds: `250`, `30s`, `1.5h`, `1h30m` or `PT20S`.
 *
 * @example
 * ```ts
 * import * as v from "valibot";
 * import { duration, settings } from "vernal";
 *
 * const http = settings("http", v.object({ timeout: v.optional(duration(), "5s") }));
 * ```
 */
export function duration(): GenericSchema<string | number, number> {
  return quantity(toMilliseconds, DURATION);
}

/**
 * A schema for an amount of data, in bytes: `4096`, `10KB` or `1.5 GB`. Units are powers of 1024.
 *
 * @example
 * ```ts
 * import * as v from "valibot";
 * import { dataSize, settings } from "vernal";
 *
 * const uploads = settings("uploads", v.object({ maxSize: v.optional(dataSize(), "10MB") }));
 * ```
 */
export function dataSize(): GenericSchema<string | number, number> {
  return quantity(toBytes, "a data size such as 512B, 10KB or 1.5GB");
}

function quantity(
  read: (word: string) => number | undefined,
  expected: string,
): GenericSchema<string | number, number> {
  return pipe(
    custom<string | number>((input) => typeof input === "string" || typeof input === "number", `Expected ${expected}`),
    rawTransform(({ dataset: { value }, addIssue, NEVER }) => {
      const amount = typeof value === "number" ? value : read(value.trim());
      if (amount === undefined) addIssue({ message: `Expected ${expected}` });
      return amount ?? NEVER;
    }),
  );
}

function toBytes(word: string): number | undefined {
  const [, amount, fraction, prefix] = /^([-+]?\d+(\.\d+)?)\s*(?:([KMGT]?)B)?$/.exec(word.toUpperCase()) ?? [];
  const bytes = Math.round(Number(amount) * 1024 ** (prefix ? "KMGT".indexOf(prefix) + 1 : 0));
  return Number.isSafeInteger(bytes) && (prefix || !fraction) ? bytes : undefined;
}
