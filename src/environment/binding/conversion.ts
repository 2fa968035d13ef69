import { relaxed } from "../names.ts";
import { inputSteps, type Shape } from "./shape.ts";

export interface Conversion {
  /** `undefined` if the text does not convert. */
  readonly value: unknown;
  /** The words for what it should have been. */
  readonly expected?: string;
}

/** Turns text into the scalar that a shape asks for. Returns nothing for a shape that takes the text itself. */
export function convert(shape: Shape, text: string): Conversion | undefined {
  const word = text.trim();
  switch (shape.type) {
    case "boolean":
      return { value: toBoolean(word), expected: "true or false" };
    case "number":
      // Most numbers are plain integers, and need no pattern compiled for them.
      if (Number.isSafeInteger(+word) && `${+word}` === word) return { value: +word };
      return inputSteps(shape).some(({ type }) => type.endsWith("integer"))
        ? { value: toInteger(word), expected: "a safe integer" }
        : { value: toNumber(word), expected: "a number" };
    case "milliseconds":
      return { value: toMilliseconds(word), expected: DURATION };
    case "literal":
    case "picklist":
    case "enum": {
      const options = shape.options ?? [shape.literal];
      const value = options.includes(text) ? text : toOption(word, options, shape.enum);
      return { value, expected: `one of ${options.join(", ")}` };
    }
  }
}

/** For any other shape, empty text is no value. */
export function takesEmptyText(shape: Shape): boolean {
  return ["string", "null"].includes(shape.type) || (shape.options ?? [shape.literal]).includes("");
}

export function toBoolean(word: string): boolean | undefined {
  return /^(true|on|yes|1)$/i.test(word) || (/^(false|off|no|0)$/i.test(word) ? false : undefined);
}

function toInteger(word: string): number | undefined {
  const [, sign, digits] = /^([-+]?)(\d+|(?:0x|#)[\da-f]+)$/i.exec(word) ?? [];
  const size = Number(digits?.replace("#", "0x"));
  return Number.isSafeInteger(size) ? (sign === "-" ? 0 - size : size) : undefined;
}

function toNumber(word: string): number | undefined {
  // An integer that would lose digits is refused.
  if (/^[-+]?\d+$/.test(word)) return `${+word}` === word ? +word : toInteger(word);
  return /^[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|Infinity)$/i.test(word) && !isNaN(+word) ? +word : undefined;
}

function toOption(word: string, options: readonly unknown[], names: Shape["enum"] = {}): unknown {
  const matches = (option: unknown) =>
    typeof option === "boolean"
      ? option === toBoolean(word)
      : typeof option === "string"
      ? relaxed(option) === relaxed(word)
      : option === toNumber(word);
  return options.find((option) => `${option}` === word) ?? options.find(matches) ??
    names[Object.keys(names).find(matches)!];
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
