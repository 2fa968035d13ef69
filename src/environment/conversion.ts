import { relaxed } from "./names.ts";
import type { Shape } from "./shape.ts";

/** A converted value, `undefined` if the text does not convert, and the words for what it should have been. */
export type Conversion = [value: unknown, expected: string];

/** Turns text into the scalar that a shape asks for. Returns nothing for a shape that takes the text itself. */
export function convert(shape: Shape, text: string): Conversion | undefined {
  const word = text.trim();
  switch (shape.type) {
    case "boolean":
      return [toBoolean(word), "true or false"];
    case "number":
      if (isPlainInteger(word)) return [+word, "a number"];
      return wantsInteger(shape) ? [toInteger(word), "a safe integer"] : [toNumber(word), "a number"];
    case "bigint":
      return [/^[-+]?\d+$/.test(word) ? BigInt(word) : undefined, "an integer"];
    case "date":
      return [toDate(word), "a date such as 2025-04-03 or 2025-04-03T09:30:00Z"];
    case "milliseconds":
      return [toMilliseconds(word), DURATION];
    case "literal":
    case "picklist":
    case "enum": {
      const options = shape.options ?? [shape.literal];
      return [toOption(word, options, shape.enum), `one of ${options.join(", ")}`];
    }
  }
}

export function toBoolean(word: string): boolean | undefined {
  return /^(true|on|yes|1)$/i.test(word) || (/^(false|off|no|0)$/i.test(word) ? false : undefined);
}

function wantsInteger(shape: Shape): boolean {
  return shape.type.endsWith("integer") || !!shape.pipe?.some(wantsInteger);
}

function toInteger(word: string): number | undefined {
  const [, sign, digits] = /^([-+]?)(\d+|(?:0x|#)[\da-f]+)$/i.exec(word) ?? [];
  const size = Number(digits?.replace("#", "0x"));
  return Number.isSafeInteger(size) ? (sign === "-" ? 0 - size : size) : undefined;
}

/** Most numbers are, and need no pattern compiled for them. */
function isPlainInteger(word: string): boolean {
  return Number.isSafeInteger(+word) && `${+word}` === word;
}

function toNumber(word: string): number | undefined {
  if (/^[-+]?\d+$/.test(word)) return toInteger(word); // An integer that would lose digits is refused.
  return /^[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|Infinity)$/i.test(word) && !isNaN(+word) ? +word : undefined;
}

/** ISO 8601 only, and a time needs its zone: other forms mean different days to different people and machines. */
function toDate(word: string): Date | undefined {
  const [, day, time = "00:00Z"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)))?$/i
    .exec(word) ?? [];
  const date = new Date(`${day}T${time}`);
  return !isNaN(+date) && new Date(day).toISOString().startsWith(day) ? date : undefined;
}

function toOption(word: string, options: readonly unknown[], names: Shape["enum"] = {}): unknown {
  const matches = (option: unknown) =>
    typeof option === "boolean"
      ? option === toBoolean(word)
      : typeof option === "string"
      ? relaxed(option, 1) === relaxed(word, 1)
      : option === toNumber(word);
  return options.includes(word) ? word : options.find(matches) ?? names[Object.keys(names).find(matches)!];
}

export const DURATION = "a duration such as 500ms, 30s or 1h30m";

/** Reads `250`, `1.5s`, `1h30m` or `PT20S`. Months and years have no fixed length, so they are not durations. */
export function toMilliseconds(word: string): number | undefined {
  if (/^[-+]?\d+$/.test(word)) return toInteger(word);
  const [, sign, body] = /^([-+]?)(.*)$/s.exec(word.toLowerCase())!;
  const iso = /^p(?=.)([^t]+d)?(?:t(?=.)([^h]+h)?([^m]+m)?([^s]+s)?)?$/.exec(body);
  const term = iso ? /([-+]?\d+(?:[.,]\d+)?)([dhms])/gy : /(\d+(?:\.\d+)?) ?([nmu]s|[dhms]) ?/gy;
  const nanoseconds = { ns: 1, us: 1e3, ms: 1e6, s: 1e9, m: 6e10, h: 36e11, d: 864e11 };
  let total = 0;
  let larger = Infinity;
  const rest = (iso ? iso.slice(1).join("") : body).replace(term, (match, amount, unit: keyof typeof nanoseconds) => {
    if (nanoseconds[unit] >= larger) return match;
    larger = nanoseconds[unit];
    total += Math.round(amount.replace(",", ".") * larger);
    return "";
  });
  return rest || !body ? undefined : (sign === "-" ? 0 - total : total) / 1e6;
}
