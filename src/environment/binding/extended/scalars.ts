import type { Conversion } from "../conversion.ts";
import type { Shape } from "../shape.ts";

/** Converts the scalars that the core does not, and returns nothing for the others. */
export function convertRare({ type }: Shape, text: string): Conversion | undefined {
  const word = text.trim();
  switch (type) {
    case "bigint":
      return { value: /^[-+]?\d+$/.test(word) ? BigInt(word) : undefined, expected: "an integer" };
    case "date":
      return { value: toDate(word), expected: "a date such as 2025-04-03 or 2025-04-03T09:30:00Z" };
    case "null":
      return { value: !word || word === "null" ? null : undefined, expected: "null" };
  }
}

/** ISO 8601 only, and a time needs its zone: other forms mean different days to different people and machines. */
function toDate(word: string): Date | undefined {
  const [, day, time = "00:00Z"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)))?$/i
    .exec(word) ?? [];
  const date = new Date(`${day}T${time}`);
  return !isNaN(+date) && new Date(day).toISOString().startsWith(day) ? date : undefined;
}
