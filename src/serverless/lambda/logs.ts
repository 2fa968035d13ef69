// Lambda filters logs by level, and takes a line whose level it cannot read for INFO.
import { listener } from "../../application/listeners.ts";
import type { ApplicationOptions } from "../../application/options.ts";
import { serviceOf } from "../../application/output.ts";
import { currentHost } from "../../host/host.ts";
import { formatJson, formatText, type Service, type Structure, structured, timestamp } from "../../logging/formats.ts";
import { type LogRecord, logSink } from "../../logging/logger.ts";
import { lambdaVariables } from "./variables.ts";

type Write = (record: LogRecord, structure: Structure | undefined, service: Service) => void;

/** What makes a run's log levels readable to Lambda. Elsewhere, or with nothing to read them, it adds nothing. */
export function lambdaLogging(isCustomRuntime: boolean): Pick<ApplicationOptions, "sources" | "defaults"> {
  const variable = lambdaVariables();
  const isJson = variable("AWS_LAMBDA_LOG_FORMAT")?.toUpperCase() === "JSON";
  const isManaged = !isCustomRuntime && !!variable("AWS_LAMBDA_FUNCTION_NAME") && isConsoleReplaced();
  const write = isManaged ? toConsole : isJson ? asJsonLines() : undefined;
  if (!write) return {};

  let structure: Structure | undefined;
  let service: Service = { name: "application" };
  const readFormat = listener("environmentPrepared", ({ environment }) => {
    structure = environment.get("logging.structured.format.console")?.trim().toLowerCase() as Structure | undefined;
    if (structure) service = serviceOf(environment, structure);
  });
  // The last sink is the one used, so one of the application's own wins over this.
  const sink = { ...logSink((record) => write(record, structure, service)), order: -Infinity };
  return { sources: [readFormat, sink], defaults: isJson ? { "vernal.main.banner-mode": "off" } : {} };
}

function isConsoleReplaced(): boolean {
  return currentHost().runtime === "node" && !`${console.error}`.includes("[native code]");
}

/** The managed runtime takes the level from the console's method, and adds the time and the request's id. */
function toConsole(record: LogRecord, structure: Structure | undefined, service: Service): void {
  console[record.level](structure ? formatJson(structured(record, structure, service)) : formatText(record, false));
}

/** From any other runtime, Lambda wants JSON with its own kind of `level` and `timestamp`, even in place of GELF's. */
function asJsonLines(): Write {
  const { print } = currentHost();
  return (record, structure = "json", service) => {
    const forLambda = { level: record.level.toUpperCase(), timestamp: timestamp(record.time) };
    print(formatJson({ ...structured(record, structure, service), ...forLambda }));
  };
}
