import { extensionsOf } from "../base/source.ts";
import type { ReadBanner } from "../config/store.ts";
import { read } from "../environment/binding.ts";

import { formatJson, formatText } from "../logging/formats.ts";
import { type LogSink, type Threshold, THRESHOLDS } from "../logging/logger.ts";
import type { Run } from "./run-state.ts";

/** Reads the levels and the format, and writes out what was logged so far. */
export function openLogging(run: Run): void {
  const { sources } = run.environment;
  const levels = read<Map<string, Threshold | "false">>(sources, "logging.level", {
    type: "map",
    value: { type: "picklist", options: [...THRESHOLDS, "false"] },
  });
  levels?.forEach((level, name) => run.logging.thresholds.set(name.toLowerCase(), level === "false" ? "off" : level));
  run.logFormat = read(sources, "logging.structured.format.console", {
    type: "picklist",
    options: ["ecs", "logstash", "json"],
  });
  run.logging.open(sinkOf(run));
}

/** For a start that failed before its logging phase, when the logging keys may be what is wrong. */
export function openLoggingAnyway(run: Run): void {
  try {
    openLogging(run);
  } catch {
    run.logging.open(sinkOf(run));
  }
}

function sinkOf({ sources, host, logFormat, environment }: Run): LogSink {
  let colour: boolean | undefined;
  return extensionsOf<LogSink>(sources, "logSink").at(-1) ?? ((record) =>
    host.print(
      logFormat
        ? formatJson(record, logFormat === "ecs")
        : formatText(record, colour ??= host.isTerminal() && !environment.get("NO_COLOR")),
    ));
}

/** Prints the banner and returns its text. With JSON logs it is off unless asked for, since it would break their lines. */
export async function printBanner(run: Run): Promise<string> {
  const { options: { banner }, environment } = run;
  const mode = run.settings.bannerMode ?? (typeof banner === "function" ? undefined : banner) ??
    (run.logFormat ? "off" : "console");
  if (mode !== "console" && mode !== "log") return "";
  const text = typeof banner === "function"
    ? await banner(environment)
    : extensionsOf<ReadBanner>(run.sources, "banner")[0]?.(run) ?? "  \\|/  Vernal";
  if (mode === "log") run.log.info("Banner", { detail: text });
  else run.host.print(text);
  return text;
}

export function logStarting({ settings, log, context, host, environment }: Run): void {
  if (settings.logStartupInfo === false) return;
  const { activeProfiles, defaultProfiles } = environment;
  const profiles = activeProfiles.length
    ? `active profiles: ${activeProfiles.join(", ")}`
    : `default profiles: ${defaultProfiles.join(", ")}`;
  log.info(`Starting ${context!.name} on ${host.runtime} with ${profiles}`);
}

export function logStarted({ settings, log, context, timeline: { kind, timeToStarted, uptime } }: Run): void {
  if (settings.logStartupInfo === false) return;
  const took = timeToStarted === undefined
    ? "an unmeasurable time (this host's clock moves only on I/O)"
    : `${timeToStarted.toFixed(1)} ms`;
  const process = uptime === undefined ? "" : ` (process running for ${uptime.toFixed(1)} ms)`;
  log.info(`${kind === "restored" ? "Restored" : "Started"} ${context!.name} in ${took}${process}`);
}
