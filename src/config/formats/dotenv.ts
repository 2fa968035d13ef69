import { escapePlaceholders } from "../../environment/placeholders.ts";
import type { ConfigEntry } from "../../environment/layer.ts";
import { CODE_FENCE, INVISIBLE, lineFinder, malformed } from "./text.ts";

/** Turns what stands between the quotes, or an unquoted value, into its text. */
export type DecodeValue = (body: string, quote: string) => string;

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

function decodeValue(body: string, quote: string): string {
  return quote === '"' ? body.replace(/\\([nrt"'\\])/g, (_, char) => ESCAPES[char] ?? char) : body;
}

/**
 * Reads a `.env` file. A bare `$NAME` is never expanded. `${NAME}` and `${NAME:-default}` are placeholders, except in
 * single quotes and backticks, where everything is literal.
 */
export function readDotenv(text: string, path: string, decode: DecodeValue = decodeValue): ConfigEntry[] {
  return assignmentsIn(text, path).map(({ name, body, quote, line }) => {
    const value = decode(body, quote);
    return [name, quote && quote !== '"' ? escapePlaceholders(value) : fromShell(value, quote), line];
  });
}

/** One `NAME=value`, with the value as it is written. */
export interface Assignment {
  readonly name: string;
  /** What stands between the quotes, or the unquoted value. */
  readonly body: string;
  readonly quote: string;
  readonly line: number;
}

export function assignmentsIn(text: string, path: string): Assignment[] {
  const assignments: Assignment[] = [];
  const lineAt = lineFinder(text);
  let position = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    position += match?.[0].length ?? 0;
    return match;
  };
  const restOfLine = /[ \t]*(?:#[^\n]*)?(?:\n|$)/y;

  while (position < text.length) {
    if (take(restOfLine)) continue;
    const line = lineAt(position);
    const [, name] = take(/[ \t]*(?:export[ \t]+)?([A-Za-z_][\w.-]*)[ \t]*=/y) ??
      notAnAssignment(take(/[^\n=]*/y)![0], path, line);
    const quote = take(/[ \t]*(["'`])/y)?.[1] ?? "";
    let body: string;
    if (quote) {
      const closed = take(quote === '"' ? /[^"\\]*(?:\\[^][^"\\]*)*"/y : quote === "'" ? /[^']*'/y : /[^`]*`/y);
      body = closed?.[0].slice(0, -1) ?? malformed(path, line, `a ${quote} is never closed`, "Close the quote.");
      if (!take(restOfLine)) {
        malformed(
          path,
          line,
          "text follows the closing quote",
          "Use another kind of quote around a value that holds one.",
        );
      }
    } else body = take(/[^\n]*/y)![0].split(/[ \t]#/, 1)[0].trim();
    assignments.push({ name, body, quote, line });
  }
  return assignments;
}

/** The shell's `${NAME:-default}` is our `${NAME:default}`, and in double quotes its `\$` is a dollar sign. */
function fromShell(value: string, quote: string): string {
  return (quote ? value.replace(/\\\$(?!{)/g, "$") : value).replace(/(\$\{[\w.-]+:)-/g, "$1");
}

function notAnAssignment(start: string, path: string, line: number): never {
  const { cause, action } = [CODE_FENCE, INVISIBLE].find(({ pattern }) => pattern.test(start)) ??
    { cause: "the line is not NAME=value", action: "Correct it, start it with #, or quote a value that spans lines." };
  malformed(path, line, cause, action);
}
