// Every key that Vernal reads, for the check of unread keys and for editors. A test holds it to docs/keys.md.
import { platformShape } from "../../environment/cloud-platform.ts";
import { THRESHOLDS } from "../../logging/logger.ts";
import { FLAG, INTEGER, type KeyRow, LIST, oneOf, TEXT, TIME } from "./key-row.ts";
import type { Bound } from "./readers.ts";
import { actuatorKeys, serverKeys } from "./web-keys.ts";

/** A key below one of these is Vernal's, or nobody's. */
export const OWN_PREFIXES: readonly string[] = ["vernal", "server", "logging", "management"];

export function ownSettings(): Bound[] {
  return [...runKeys(), ...fileKeys(), ...serverKeys(), ...outputKeys(), ...actuatorKeys()]
    .map(([prefix, wrapped, description, preset]) => ({
      prefix,
      shape: { type: "optional", wrapped, default: preset, pipe: [{ type: "description", description }] },
    }));
}

function runKeys(): KeyRow[] {
  const webTypes = oneOf("none", "server", "handler", "servlet", "reactive");
  return [
    ["vernal.application.name", TEXT, "The application's name, in logs and the actuator."],
    ["vernal.application.version", TEXT, "The application's version. A manifest has the package's."],
    ["vernal.application.pid", INTEGER, "The process's id. Vernal sets it."],
    ["vernal.application.json", TEXT, "Inline JSON; from an argument, a variable or .env."],
    ["vernal.main.banner-mode", oneOf("console", "log", "off", "false"), "Where the banner goes.", "console"],
    ["vernal.banner.location", TEXT, "The banner's file.", "banner.txt"],
    ["vernal.main.log-startup-info", FLAG, "Whether the Starting and Started lines are logged.", true],
    ["vernal.main.lazy-initialization", FLAG, "Whether beans wait for their first use.", false],
    ["vernal.main.lazy-routes", oneOf("auto", "lazy", "eager"), "Whether lazy groups load at start.", "auto"],
    ["vernal.main.allow-bean-definition-overriding", FLAG, "Whether a later bean may take a name over.", false],
    ["vernal.main.web-application-type", webTypes, "Whether it listens, is handed requests, or serves none."],
    ["vernal.main.keep-alive", FLAG, "Holds the process until the context closes.", false],
    ["vernal.main.register-shutdown-hook", FLAG, "Whether a signal closes the context.", true],
    ["vernal.main.cloud-platform", platformShape(), "The platform, in place of the detected one."],
    ["vernal.main.startup-timeout", TIME, "How long the start may take. 0 is no limit.", "60s"],
    ["vernal.main.rollback-timeout", TIME, "How long beans that are still starting get to end.", "3s"],
    ["vernal.lifecycle.timeout-per-shutdown-phase", TIME, "For each stop, cleanup and listener.", "30s"],
    ["vernal.lifecycle.shutdown-delay", TIME, "The wait between refusing readiness and stopping.", 0],
    ["vernal.autoconfigure.exclude", LIST, "Names of auto-configurations to leave out."],
    ["vernal.autoconfigure.enabled", FLAG, "Whether auto-configurations apply.", true],
    ["debug", FLAG, "Prints the condition report.", false],
  ];
}

function fileKeys(): KeyRow[] {
  return [
    ["vernal.config.name", LIST, "The names of the config files; from outside them.", "application"],
    ["vernal.config.location", LIST, "Where config files are sought; from outside them."],
    ["vernal.config.additional-location", LIST, "More places to seek them; from outside them."],
    ["vernal.config.on-not-found", oneOf("fail", "ignore"), "What a missing location does.", "fail"],
    ["vernal.config.dotenv", FLAG, "Whether .env files are read; from outside the config files.", true],
    ["vernal.config.import", LIST, "More locations, which beat this document."],
    ["vernal.config.activate.on-profile", LIST, "The profile expression under which this document applies."],
    ["vernal.config.activate.on-cloud-platform", platformShape(), "The platform on which this document applies."],
    ["vernal.profiles.active", LIST, "The active profiles."],
    ["vernal.profiles.include", LIST, "Profiles that are active besides those."],
    ["vernal.profiles.group.*", LIST, "The profiles that this one brings with it."],
    ["vernal.profiles.default", LIST, "The profiles that apply when none is active.", "default"],
    ["vernal.profiles.validate", FLAG, "Whether the profiles' names are checked.", true],
  ];
}

function outputKeys(): KeyRow[] {
  const level = oneOf(...THRESHOLDS, "false");
  return [
    ["logging.level.root", level, "The level of loggers that have none of their own.", "info"],
    ["logging.level.*", level, "The level of this logger and those below it."],
    ["logging.structured.format.console", oneOf("ecs", "gelf", "logstash", "json"), "Logs as JSON, in this form."],
    ["logging.structured.ecs.service.name", TEXT, "The service's name in ECS logs; the application's if unset."],
    ["logging.structured.ecs.service.version", TEXT, "Its version there; the application's if unset."],
    ["logging.structured.ecs.service.environment", TEXT, "Its environment there."],
    ["logging.structured.gelf.host", TEXT, "The host in GELF logs; the application's name if unset."],
    ["logging.structured.gelf.service.version", TEXT, "The version there; the application's if unset."],
    ["vernal.messages.basename", LIST, "The base names of the message files; the first wins.", "messages"],
    ["vernal.messages.default-locale", TEXT, "The locale of messages that are asked for without one."],
  ];
}
