// Every key that Vernal reads, for the check of unread keys and for editors. A test holds it to docs/keys.md.
import type { Shape } from "../../environment/binding/shape.ts";
import { platformShape } from "../../environment/cloud-platform.ts";
import { THRESHOLDS } from "../../logging/logger.ts";
import type { Bound } from "./readers.ts";

/** A key below one of these is Vernal's, or nobody's. */
export const OWN_PREFIXES: readonly string[] = ["vernal", "server", "logging", "management"];

/** A `*` in a key stands for a name of the user's choice. */
type Row = readonly [key: string, shape: Shape, description: string, preset?: unknown];

const TEXT: Shape = { type: "string" };
const FLAG: Shape = { type: "boolean" };
const LIST: Shape = { type: "array", item: TEXT };
const TIME: Shape = { type: "milliseconds" };
const INTEGER: Shape = { type: "number", pipe: [{ type: "number" }, { type: "integer" }] };

function oneOf(...options: string[]): Shape {
  return { type: "picklist", options };
}

export function ownSettings(): Bound[] {
  return [...runKeys(), ...fileKeys(), ...serverKeys(), ...outputKeys(), ...actuatorKeys()]
    .map(([prefix, wrapped, description, preset]) => ({
      prefix,
      shape: { type: "optional", wrapped, default: preset, pipe: [{ type: "description", description }] },
    }));
}

function runKeys(): Row[] {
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

function fileKeys(): Row[] {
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

function serverKeys(): Row[] {
  return [
    ["server.port", INTEGER, "0 is any free port, and -1 is none.", 8080],
    ["server.address", TEXT, "The interface to listen on; all of them if unset."],
    ["server.base-path", TEXT, "The prefix of every route."],
    ["server.servlet.context-path", TEXT, "Another name for server.base-path."],
    ["vernal.webflux.base-path", TEXT, "Another name for server.base-path."],
    ["vernal.mvc.servlet.path", TEXT, "A prefix of every route, after the base path."],
    ["server.shutdown", oneOf("graceful", "immediate"), "Whether requests in flight may end first.", "graceful"],
    ["local.server.port", INTEGER, "Set by Vernal once it listens."],
  ];
}

function outputKeys(): Row[] {
  const level = oneOf(...THRESHOLDS, "false");
  return [
    ["logging.level.root", level, "The level of loggers that have none of their own.", "info"],
    ["logging.level.*", level, "The level of this logger and those below it."],
    ["logging.structured.format.console", oneOf("ecs", "logstash", "json"), "Logs as JSON, in this form."],
    ["vernal.messages.basename", LIST, "The base names of the message files; the first wins.", "messages"],
    ["vernal.messages.default-locale", TEXT, "The locale of messages that are asked for without one."],
  ];
}

function actuatorKeys(): Row[] {
  const visibility = oneOf("never", "when-authorized", "always");
  return [
    ["management.endpoints.web.base-path", TEXT, "The prefix of the actuator's routes.", "/actuator"],
    ["management.endpoints.web.exposure.include", LIST, "The ids of the endpoints to serve, or *.", "health"],
    ["management.endpoints.web.exposure.exclude", LIST, "The ids of endpoints not to serve."],
    ["management.endpoint.health.show-details", visibility, "Who sees the indicators' details.", "never"],
    ["management.endpoint.health.show-components", visibility, "Who sees the indicators; as show-details if unset."],
    ["management.endpoint.health.timeout", TIME, "How long each indicator may take.", "2s"],
    ["management.endpoint.health.group.*.include", LIST, "The indicators in this group."],
    ["management.endpoint.health.probes.enabled", FLAG, "Lists the groups in the body.", false],
    ["management.endpoint.env.show-values", visibility, "Who sees the values of keys.", "never"],
  ];
}
