// The leaves of the schema for editors: single values, their notes, and the spellings of a key.
import { isDeepStrictEqual } from "node:util";
import { inputSteps, type Shape } from "../../environment/binding/shape.ts";

export type Json = Record<string, unknown>;

const PLACEHOLDER = "\\$\\{";
const BOUNDS: Record<string, string> = {
  min_value: "minimum",
  max_value: "maximum",
  gt_value: "exclusiveMinimum",
  lt_value: "exclusiveMaximum",
};

/** Text converts, so each kind of scalar also takes the strings that would. */
export function scalarOf(shape: Shape): Json {
  const orText = (type: string[], pattern: string) => ({
    type: [...type, "string", "null"],
    pattern: `^\\s*(${pattern})?\\s*$|${PLACEHOLDER}`,
  });
  const steps = inputSteps(shape);
  if (shape.type === "boolean") {
    const words = ["true", "false", "on", "off", "yes", "no", "1", "0"].map(anyCase).join("|");
    return { ...orText(["boolean", "integer"], words), minimum: 0, maximum: 1, errorMessage: "Expected true or false" };
  }
  if (shape.type === "number" || shape.type === "bigint") {
    const isInteger = shape.type === "bigint" || steps.some(({ type }) => type.endsWith("integer"));
    const bounds = steps.filter(({ type, requirement }) => BOUNDS[type] && typeof requirement === "number")
      .map(({ type, requirement }) => [BOUNDS[type], requirement]);
    const digits = isInteger ? "[-+]?(\\d+|(0x|#)[\\da-fA-F]+)" : "[-+]?([\\d.]+([eE][-+]?\\d+)?|Infinity)";
    const patternErrorMessage = `Expected ${isInteger ? "an integer" : "a number"}`;
    return {
      ...orText([isInteger ? "integer" : "number"], digits),
      ...Object.fromEntries(bounds),
      patternErrorMessage,
    };
  }
  if (!["literal", "picklist", "enum"].includes(shape.type)) return { type: ["string", "number", "boolean", "null"] };
  const options = (shape.options ?? [shape.literal]).map((option) => typeof option === "bigint" ? `${option}` : option);
  const words = [...options, ...Object.keys(shape.enum ?? {})].map((word) =>
    anyCase(`${word}`).replace(/[-_]/g, "[-_]?")
  );
  const patternErrorMessage = `Expected one of ${options.join(", ")}`;
  // YAML reads some of the words as numbers or booleans.
  const typed = options.filter((option) => typeof option === "string" && /^(true|false|-?\d+(\.\d+)?)$/.test(option));
  const values = [
    ...options,
    ...typed.filter((text) => !/^-?0\d/.test(`${text}`)).map((text) => JSON.parse(`${text}`)),
  ];
  return { anyOf: [{ enum: values }, { ...orText([], words.join("|")), patternErrorMessage }] };
}

/** The outermost description and default. A default that JSON cannot hold is left out. */
export function annotationsOf(shape: Shape): Json {
  const inner = shape.wrapped ? annotationsOf(shape.wrapped) : {};
  const described = (step: Shape): string[] => [
    ...step.type === "description" ? [Reflect.get(step, "description")] : [],
    ...step.pipe?.flatMap(described) ?? [],
  ];
  const description = described(shape).at(-1);
  const preset = defaultOf(shape);
  return { ...inner, ...description && { description }, ...isJson(preset) && { default: preset } };
}

/** A default may be a function, which counts only if it gives the same value twice. */
function defaultOf({ default: preset }: Shape): unknown {
  try {
    const [first, second] = typeof preset === "function" ? [preset(), preset()] : [preset, preset];
    return isDeepStrictEqual(first, second) ? first : undefined;
  } catch {
    return undefined;
  }
}

function isJson(value: unknown): boolean {
  if (typeof value !== "object" || !value) {
    return value === null || ["string", "number", "boolean"].includes(typeof value);
  }
  return [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value)) &&
    Object.values(value).every(isJson);
}

/** Matches `max-size`, `maxSize` and `max_size`. */
export function keyPatternOf(key: string): string {
  return escaped(key).replace(/-([a-z\d]*)/g, (_, word: string) => `[-_]?${anyCase(word)}`);
}

function anyCase(word: string): string {
  return escaped(word).replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
