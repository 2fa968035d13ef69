import * as v from "valibot";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import type { Definition } from "../context/definition.ts";
import { settings } from "../context/settings.ts";
import { gather } from "../environment/binding/read.ts";
import { duration } from "../environment/binding/units.ts";
import { Section } from "../server/section.ts";

export const ENDPOINT_IDS = ["health", "info", "startup", "conditions", "beans", "env", "loggers"] as const;
export type EndpointId = typeof ENDPOINT_IDS[number];

/** From least to most. */
export const ACCESSES = ["none", "read-only", "unrestricted"] as const;
export type Access = typeof ACCESSES[number];

export type Visibility = "never" | "when-authorized" | "always";

/** `enabled` is how Spring Boot spelt `access` before 3.4. */
interface EndpointSettings {
  readonly access?: Access;
  readonly enabled?: boolean;
}

/** What the health endpoint has, and each of its groups may have for itself. */
export interface HealthView {
  readonly showDetails?: Visibility;
  readonly showComponents?: Visibility;
  readonly roles: string[];
  readonly status: { order: string[]; httpMapping: Record<string, number> };
}

export interface GroupSettings extends HealthView {
  readonly include: string[];
  readonly exclude: string[];
  readonly additionalPath?: string;
}

/** The keys under `management`. */
export interface Management {
  readonly server: { port?: string; address?: string; basePath: string };
  readonly endpoints: {
    access: { default?: Access; maxPermitted: Access };
    enabledByDefault?: boolean;
    web: {
      basePath: string;
      pathMapping: Record<string, string>;
      discovery: { enabled: boolean };
      exposure: { include: string[]; exclude: string[] };
    };
  };
  readonly endpoint: Record<EndpointId, EndpointSettings> & {
    health: HealthView & {
      timeout: number;
      probes: { enabled?: boolean; addAdditionalPaths: boolean };
      group: Record<string, GroupSettings>;
      validateGroupMembership: boolean;
    };
    env: { showValues: Visibility; roles: string[] };
  };
  readonly health: Record<string, { enabled?: boolean }>;
  readonly info: Record<"env" | "defaults", { enabled?: boolean }>;
}

export function managementSettings(): Definition<Management> {
  return settings("management", managementSchema());
}

function managementSchema(): v.GenericSchema<unknown, Management> {
  const names = v.optional(v.array(v.string()), []);
  const text = v.optional(v.string());
  const flag = v.optional(v.boolean());
  const access = v.picklist(ACCESSES);
  const visibility = v.picklist(["never", "when-authorized", "always"]);
  const path = v.pipe(v.string(), v.check((path) => !path || path[0] === "/", "Expected a path that starts with /"));
  const statusCode = v.pipe(v.number(), v.integer(), v.minValue(200), v.maxValue(599));
  const endpoint = { access: v.optional(access), enabled: flag };
  const view = {
    showDetails: v.optional(visibility),
    showComponents: v.optional(visibility),
    roles: names,
    status: v.object({ order: names, httpMapping: v.optional(v.record(v.string(), statusCode), {}) }),
  };
  const group = v.object({ ...view, include: names, exclude: names, additionalPath: text });
  return v.object({
    server: v.object({ port: text, address: text, basePath: v.optional(path, "") }),
    endpoints: v.object({
      access: v.object({ default: v.optional(access), maxPermitted: v.optional(access, "unrestricted") }),
      enabledByDefault: flag,
      web: v.object({
        basePath: v.optional(path, "/actuator"),
        pathMapping: v.optional(v.record(v.string(), v.string()), {}),
        discovery: v.object({ enabled: v.optional(v.boolean(), true) }),
        exposure: v.object({ include: v.optional(v.array(v.string()), ["health"]), exclude: names }),
      }),
    }),
    endpoint: v.object({
      health: v.object({
        ...endpoint,
        ...view,
        timeout: v.optional(duration(), "2s"),
        probes: v.object({ enabled: flag, addAdditionalPaths: v.optional(v.boolean(), false) }),
        group: v.optional(v.record(v.string(), group), {}),
        validateGroupMembership: v.optional(v.boolean(), true),
      }),
      info: v.object(endpoint),
      startup: v.object(endpoint),
      conditions: v.object(endpoint),
      beans: v.object(endpoint),
      env: v.object({ ...endpoint, showValues: v.optional(visibility, "never"), roles: names }),
      loggers: v.object(endpoint),
    }),
    health: v.optional(v.record(v.string(), v.object({ enabled: flag })), {}),
    info: v.object({ env: v.object({ enabled: flag }), defaults: v.object({ enabled: flag }) }),
  });
}

/** For messages about the keys under a prefix. A restore is not told of this reading, since nothing rests on it. */
export function keysUnder(context: Context, prefix: string): Section {
  return new Section(containerOf(context).surroundings.environment.sources, prefix);
}

/** A misspelt key may have been meant to shut something. */
export function warnOfUnreadKeys(context: Context): void {
  const sections = ["endpoint", "endpoints", "server", "health", "info"]
    .map((name) => keysUnder(context, `management.${name}`)).filter((section) => section.others([]).length);
  if (!sections.length) return;
  const { places } = gather(containerOf(context).surroundings.environment.sources, "management", managementSchema());
  const tls = keysUnder(context, "management.server.ssl").others([]); // The server answers for those.
  const unread = sections.flatMap((section) => {
    const start = `${section.prefix}.`;
    return section.others(places.flatMap(({ name }) => name.startsWith(start) ? name.slice(start.length) : []));
  }).filter((key) => !tls.includes(key));
  if (unread.length) context.logger("vernal.actuator").warn(`These keys have no effect: ${unread.join(", ")}`);
}
