import { extension, type ExtensionPoint } from "../base/extension.ts";
import type { Source } from "../base/source.ts";

/** How much a record matters, from least to most. */
export type LogLevel = "trace" | "debug" | "info" | "warn" | "error";

/** One thing that was logged. */
export interface LogRecord {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** How much it matters. */
  readonly level: LogLevel;
  /** The logger's name. */
  readonly logger: string;
  /** What happened. */
  readonly message: string;
  /** Values that go with it. `error` is printed with its stack, and `detail` as a block of lines. */
  readonly fields?: Readonly<Record<string, unknown>>;
}

/** Writes records under one name. */
export type Logger = Readonly<Record<LogLevel, (message: string, fields?: LogRecord["fields"]) => void>>;

export type LogSink = (record: LogRecord) => void;

export const logSinks: ExtensionPoint<LogSink> = { kind: "logSink" };

/** The levels in rising order, and the threshold that silences a logger. */
export const THRESHOLDS = ["trace", "debug", "info", "warn", "error", "fatal", "off"] as const;
export type Threshold = typeof THRESHOLDS[number];

/**
 * Sends every log record to `write` in place of the console.
 *
 * @example
 * ```ts
 * import { logSink, run } from "vernal";
 *
 * await using context = await run({ sources: [logSink(({ level, message }) => console.error(level, message))] });
 * ```
 */
export function logSink(write: (record: LogRecord) => void): Source {
  return extension(logSinks, write);
}

/** The loggers of one run. Records are held back until the levels and the format are known. */
export class Logging {
  /** Thresholds by lower-case logger name. A logger without one takes that of its nearest dotted ancestor. */
  readonly thresholds: Map<string, Threshold> = new Map([["root", "info"]]);
  /** The name of every logger asked for. */
  readonly names: Set<string> = new Set();
  #deferred: LogRecord[] = [];
  #sink: LogSink | undefined;

  /** Starts writing to `sink`, beginning with what was held back. */
  open(sink: LogSink): void {
    this.#sink = sink;
    for (const record of this.#deferred.splice(0)) this.#write(record);
  }

  get isOpen(): boolean {
    return !!this.#sink;
  }

  threshold(logger: string): Threshold {
    const name = logger.toLowerCase();
    const dot = name.lastIndexOf(".");
    return this.thresholds.get(name) ?? this.threshold(dot < 0 ? "root" : name.slice(0, dot));
  }

  isEnabled(logger: string, level: LogLevel): boolean {
    return THRESHOLDS.indexOf(level) >= THRESHOLDS.indexOf(this.threshold(logger));
  }

  logger(logger: string): Logger {
    this.names.add(logger);
    const at = (level: LogLevel): Logger[LogLevel] => (message, fields) =>
      this.#write({ time: Date.now(), level, logger, message, fields });
    return { trace: at("trace"), debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
  }

  #write(record: LogRecord): void {
    if (!this.#sink) this.#deferred.push(record);
    else if (this.isEnabled(record.logger, record.level)) {
      try {
        this.#sink(record);
      } catch (error) {
        // Shutdown logs as it goes, and a broken sink must not stop it halfway.
        console.error("The log sink failed:", error);
      }
    }
  }
}
