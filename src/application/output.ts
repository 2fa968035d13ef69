import { extensionsOf } from "../base/extension.ts";
import { bannerReaders } from "../config/store.ts";
import type { Context } from "../context/context.ts";
import { read } from "../environment/binding/read.ts";
import { acceptedProfiles, type Environment } from "../environment/environment.ts";
import { formatJson, formatText, type Service, type Structure, structured } from "../logging/formats.ts";
import { type LogSink, logSinks, type Threshold, THRESHOLDS } from "../logging/logger.ts";
import type { Services } from "./services.ts";

type LogFormat = "text" | Structure;

/** Reads the levels and the format, and writes out what was logged so far. Returns the format. */
export function openLogging(services: Services): LogFormat {
  const { logging, environment: { sources } } = services;
  const levels = read<Map<string, Threshold | "false">>(sources, "logging.level", {
    type: "map",
    value: { type: "picklist", options: [...THRESHOLDS, "false"] },
  });
  levels?.forEach((level, name) => logging.thresholds.set(name.toLowerCase(), level === "false" ? "off" : level));
  const format = read<LogFormat>(sources, "logging.structured.format.console", {
    type: "picklist",
    options: ["ecs", "gelf", "logstash", "json"],
  }) ?? "text";
  logging.open(sinkOf(services, format));
  return format;
}

/** For a start that failed before its logging phase, when the logging keys may be what is wrong. */
export function openLoggingAnyway(services: Services): void {
  try {
    openLogging(services);
  } catch {
    services.logging.open(sinkOf(services, "text"));
  }
}

function sinkOf({ sources, host, environment }: Services, format: LogFormat): LogSink {
  const own = extensionsOf(logSinks, sources).at(-1);
  if (own) return own;
  if (format !== "text") {
    const service = serviceOf(environment, format);
    return (record) => host.print(formatJson(structured(record, format, service)));
  }
  let colour: boolean | undefined;
  return (record) => {
    colour ??= host.isTerminal() && !environment.get("NO_COLOR");
    host.print(formatText(record, colour));
  };
}

/** Who a structured record says that it is from: the application, unless the structure's own keys say otherwise. */
export function serviceOf(environment: Environment, structure: Structure): Service {
  const own = (key: string) => environment.get(`logging.structured.${structure}.${key}`);
  return {
    name: own("host") || own("service.name") || environment.get("vernal.application.name") || "application",
    version: own("service.version") || environment.get("vernal.application.version"),
    environment: own("service.environment"),
  };
}

/** Where the banner goes. With JSON logs it is off unless asked for, since it would break their lines. */
export function bannerModeOf({ options: { banner }, settings }: Services, format: LogFormat): string | false {
  const chosen = settings.bannerMode ?? (typeof banner === "function" ? undefined : banner);
  return chosen ?? (format === "text" ? "console" : "off");
}

/** Returns its text. */
export async function printBanner(services: Services, mode: "console" | "log"): Promise<string> {
  const { options: { banner }, environment, sources, log, host } = services;
  const readFile = extensionsOf(bannerReaders, sources).at(0);
  const text = typeof banner === "function" ? await banner(environment) : readFile?.(services) ?? "  \\|/  Vernal";
  if (mode === "log") log.info("Banner", { detail: text });
  else host.print(text);
  return text;
}

export function logStarting({ settings, log, host, environment }: Services, { name }: Context): void {
  if (settings.logStartupInfo === false) return;
  const kind = environment.activeProfiles.length ? "active" : "default";
  log.info(`Starting ${name} on ${host.runtime} with ${kind} profiles: ${acceptedProfiles(environment).join(", ")}`);
}

export function logStarted({ settings, log, timeline }: Services, { name }: Context): void {
  if (settings.logStartupInfo === false) return;
  const { kind, timeToStarted, uptime } = timeline;
  const took = timeToStarted === undefined
    ? "an unmeasurable time (this host's clock moves only on I/O)"
    : `${timeToStarted.toFixed(1)} ms`;
  const process = uptime === undefined ? "" : ` (process running for ${uptime.toFixed(1)} ms)`;
  log.info(`${kind === "restored" ? "Restored" : "Started"} ${name} in ${took}${process}`);
}
