import { causesOf, messageOf } from "../base/errors.ts";
import type { LogRecord } from "./logger.ts";

const DAY = 86_400_000;
const COLOURS = { trace: 90, debug: 36, info: 32, warn: 33, error: 31 };
const SYSLOG_LEVELS = { trace: 7, debug: 7, info: 6, warn: 4, error: 3 };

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

/** The shapes of JSON that a record can take. `json` is another name for `logstash`. */
export type Structure = "ecs" | "gelf" | "logstash" | "json";

/** Who is logging. */
export interface Service {
  readonly name: string;
  readonly version?: string;
  readonly environment?: string;
}

/** A record in Elastic's, Graylog's or Logstash's shape. A field never replaces one of the shape's own keys. */
export function structured(
  { time, level, logger, message, fields }: LogRecord,
  structure: Structure,
  service: Service,
): object {
  const { error, ...rest } = fields ?? {};
  const stack_trace = error ? stackOf(error) : undefined;
  const type = (error as Error | undefined)?.name;
  const label = level.toUpperCase();
  if (structure === "gelf") {
    // GELF's added fields are flat and start with an underscore, and it keeps `_id` for itself.
    const added: Record<string, unknown> = {};
    for (const [key, value] of Object.entries(rest)) {
      const name = key === "id" ? "_id" : key.replace(/[^\w.-]/g, "_");
      added[`_${name}`] = typeof value === "object" || typeof value === "boolean" ? toJson(value) : value;
    }
    return {
      ...added,
      _level_name: label,
      _log_logger: logger,
      _service_version: service.version,
      _error_type: type,
      version: "1.1",
      host: service.name,
      short_message: message,
      full_message: stack_trace,
      timestamp: time / 1000,
      level: SYSLOG_LEVELS[level],
    };
  }
  const shape = structure === "ecs"
    ? {
      log: { level: label, logger },
      service,
      error: error && { type, message: messageOf(error), stack_trace },
      ecs: { version: "8.11" },
    }
    : { "@version": "1", level: label, logger_name: logger, stack_trace };
  const record: Record<string, unknown> = { "@timestamp": timestamp(time), message, ...shape };
  for (const [key, value] of Object.entries(rest)) record[Object.hasOwn(record, key) ? `_${key}` : key] = value;
  return record;
}

/** One line of JSON. */
export function formatJson(value: object): string {
  return printable(toJson(value));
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
  return causesOf(thrown).map((error) => (error as Error | null)?.stack || toJson(error)).join("\nCaused by: ");
}

/** `JSON.stringify` writes an Error as `{}`, and throws at bigints and cycles, which would lose the record. */
function toJson(value: unknown): string {
  const ancestorsOf = new Map<unknown, unknown[]>();
  return JSON.stringify(value, function (key, item) {
    if (typeof item === "bigint") return `${item}`;
    if (typeof item !== "object" || !item) return item;
    const original = this[key]; // `item` is what its `toJSON` gave, if it has one.
    const ancestors = ancestorsOf.get(this) ?? [];
    if (ancestors.includes(original)) return "[circular]";
    if (original instanceof Error) {
      const { name, message, cause, errors } = original as AggregateError;
      item = { ...item, name, message, cause, errors };
    }
    ancestorsOf.set(item, [...ancestors, original]);
    return item;
  });
}
