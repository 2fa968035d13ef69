// A schema that does not describe itself is given the configuration as text, and its complaints direct the conversion.
import { toBoolean } from "../conversion.ts";
import { keysOf, type StandardIssue, valueAt } from "./issues.ts";

export interface StandardResult {
  readonly value?: unknown;
  readonly issues?: readonly StandardIssue[];
}

/** Validates `written`. Each value that is refused is tried as a number, a boolean and a list, until none is left. */
export function validateByTrial(validate: (input: unknown) => StandardResult, written: unknown): StandardResult {
  const holder = { input: withCamelCase(written) };
  const untried = new Map<string, unknown[]>();
  for (;;) {
    const result = validate(holder.input);
    const refused = new Map(result.issues?.map((issue) => [keysOf(issue).join("\0"), ["input", ...keysOf(issue)]]));
    let hasChanged = false;
    for (const [id, keys] of refused) {
      if (!untried.has(id)) untried.set(id, readingsOf(valueAt(holder, keys)));
      const readings = untried.get(id)!;
      if (!readings.length) continue;
      hasChanged = Reflect.set(Object(valueAt(holder, keys.slice(0, -1))), keys.at(-1)!, readings.shift()) ||
        hasChanged;
    }
    if (hasChanged) continue;
    return result.issues ? { issues: result.issues.map((issue) => asWritten(issue, written, holder.input)) } : result;
  }
}

/** An issue with the path that the configuration has: `pool-size` for `poolSize`, and for `a,b` no index. */
function asWritten(issue: StandardIssue, written: unknown, tried: unknown): StandardIssue {
  const path: PropertyKey[] = [];
  for (const key of keysOf(issue)) {
    const parent = valueAt(written, path);
    if (typeof parent === "string") break;
    const names = key in Object(parent) ? [] : Object.keys(Object(parent));
    path.push(names.find((name) => camelCased(name) === key) ?? key);
  }
  const refused = valueAt(tried, keysOf(issue));
  return {
    ...issue,
    message: issue.message,
    path,
    actual: issue.actual ?? (typeof refused === "string" ? refused : undefined),
  };
}

/** The last is the most telling one, so that the final complaint is about that. */
function readingsOf(value: unknown): unknown[] {
  if (value === undefined) return [{}, undefined];
  if (typeof value !== "string") return [];
  const word = value.trim();
  const number = word && `${+word}` === word && word !== "NaN" ? [+word] : [];
  const boolean = toBoolean(word) === undefined ? [] : [toBoolean(word)];
  return [...number, ...boolean, word ? word.split(",").map((item) => item.trim()) : [], number[0] ?? value];
}

/** Lets `pool-size` be read as `poolSize` too. That name is not enumerable, so a record keeps its keys as written. */
function withCamelCase(value: unknown): unknown {
  if (typeof value !== "object" || !value) return value;
  if (Array.isArray(value)) return value.map(withCamelCase);
  const copy = Object.fromEntries(Object.entries(value).map(([key, field]) => [key, withCamelCase(field)]));
  for (const [key, field] of Object.entries(copy)) {
    const name = camelCased(key);
    if (!(name in copy)) Object.defineProperty(copy, name, { value: field, writable: true });
  }
  return copy;
}

function camelCased(key: string): string {
  return key.replace(/[-_](.)/g, (_, letter: string) => letter.toUpperCase());
}
