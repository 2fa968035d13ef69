import { causesOf, messageOf } from "../base/errors.ts";
import type { LogRecord } from "./logger.ts";

const DAY = 86_400_000;
const COLOURS = { trace: 90, debug: 36, info: 32, warn: 33, error: 31 };

/** A record as text. Only the first line starts at the margin, so no value can pass for a record of its own. */
export function formatText({ time, level, logger, message, fields }: LogRecord, colour: boolean): string {
  const { error, detail, ...rest } = fields ?? {};
  const label = level.toUpperCase().padStart(5);
  let text = `${timestamp(time)} ${colour ? `\x1b[${COLOURS[level]}m${label}\x1b[0m` : label} `;
  text += printable(`[${logger}] ${message}`);
  for (const key in rest) text += printable(` ${key}=${toJson(rest[key])}`);
  for (const block of [detail, error && stackOf(error)]) {
    if (block) { for (const line of `${block}`.split("\n")) text += `\n  ${printable(line)}`; }
  }
  return text;
}

/** A record as one line of JSON, in Elastic Common Schema or in Logstash's shape. Fields cannot replace its own keys. */
export function formatJson({ time, level, logger, message, fields }: LogRecord, ecs: boolean): string {
  const { error, ...rest } = fields ?? {};
  const stack_trace = error ? stackOf(error) : undefined;
  const label = level.toUpperCase();
  const shape = ecs
    ? {
      log: { level: label, logger },
      error: error && { message: messageOf(error), stack_trace },
      ecs: { version: "8.11" },
    }
    : { "@version": "1", level: label, logger_name: logger, stack_trace };
  const own = { "@timestamp": timestamp(time), message, ...shape };
  return printable(toJson({ ...own, ...rest, ...own }));
}

/** Escapes control characters and line separators, in the way that JSON does. */
export function printable(text: string): string {
  return text.replace(/[^ -~\xa0-\u2027\u202a-\uffff]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** As `toISOString` writes it. On V8 the first `Date` object loads the time zones, which takes milliseconds. */
export function timestamp(time: number): string {
  let year = 1970 + Math.floor(time / (366 * DAY));
  let month = 0;
  while (Date.UTC(year + 1) <= time) year++;
  while (Date.UTC(year, month + 1) <= time) month++;
  const pad = (value: number, length = 2) => `${Math.floor(value)}`.padStart(length, "0");
  return `${year}-${pad(month + 1)}-${pad((time - Date.UTC(year, month)) / DAY + 1)}` +
    `T${pad(time / 3_600_000 % 24)}:${pad(time / 60_000 % 60)}:${pad(time / 1000 % 60)}.${pad(time % 1000, 3)}Z`;
}

function stackOf(thrown: unknown): string {
  return causesOf(thrown).map((error) => (error as Error | null)?.stack ?? messageOf(error)).join("\nCaused by: ");
}

/** Bigints and cycles make `JSON.stringify` throw, which would lose the record. */
function toJson(value: unknown): string {
  const seen = new Set();
  return JSON.stringify(value, (_key, item) => {
    if (typeof item === "bigint") return `${item}`;
    if (typeof item !== "object" || !item) return item;
    if (seen.has(item)) return "[repeated]";
    seen.add(item);
    return item;
  });
}
