// Lambda filters logs by level, and takes a line whose level it cannot read for INFO.
import { listener } from "../../application/listeners.ts";
import type { ApplicationOptions } from "../../application/options.ts";
import { currentHost } from "../../host/host.ts";
import { formatJson, formatText, timestamp } from "../../logging/formats.ts";
import { type LogRecord, logSink } from "../../logging/logger.ts";
import { lambdaVariables } from "./variables.ts";

type Write = (record: LogRecord, format: string | undefined) => void;

/** What makes a run's log levels readable to Lambda. Elsewhere, or with nothing to read them, it adds nothing. */
export function lambdaLogging(isCustomRuntime: boolean): Pick<ApplicationOptions, "sources" | "defaults"> {
  const variable = lambdaVariables();
  const isJson = variable("AWS_LAMBDA_LOG_FORMAT")?.toUpperCase() === "JSON";
  const isManaged = !isCustomRuntime && !!variable("AWS_LAMBDA_FUNCTION_NAME") && isConsoleReplaced();
  const write = isManaged ? toConsole : isJson ? asJsonLines() : undefined;
  if (!write) return {};

  let format: string | undefined;
  const readFormat = listener("environmentPrepared", ({ environment }) => {
    format = environment.get("logging.structured.format.console")?.toLowerCase();
  });
  // The last sink is the one used, so one of the application's own wins over this.
  const sink = { ...logSink((record) => write(record, format)), order: -Infinity };
  return { sources: [readFormat, sink], defaults: isJson ? { "vernal.main.banner-mode": "off" } : {} };
}

function isConsoleReplaced(): boolean {
  return currentHost().runtime === "node" && !`${console.error}`.includes("[native code]");
}

/** The managed runtime takes the level from the console's method, and adds the time and the request's id. */
function toConsole(record: LogRecord, format: string | undefined): void {
  console[record.level](format ? formatJson(record, format === "ecs") : formatText(record, false));
}

/** From any other runtime, Lambda wants JSON with a `level` and a `timestamp`. */
function asJsonLines(): Write {
  const { print } = currentHost();
  return (record, format) => {
    const fields = { ...record.fields, level: record.level.toUpperCase(), timestamp: timestamp(record.time) };
    print(formatJson({ ...record, fields }, format === "ecs"));
  };
}
