// Works out, once, what each health group holds and shows.
import { quote } from "../base/errors.ts";
import type { Context } from "../context/context.ts";
import type { Logger } from "../logging/logger.ts";
import type { Section } from "../server/section.ts";
import { availabilityIndicators, type Indicator } from "./health.ts";
import { type GroupSettings, type HealthView, keysUnder, type Management, type Visibility } from "./settings.ts";

/** Worst first: the first that any member has is the status of the group. */
const ORDER = ["DOWN", "OUT_OF_SERVICE", "UP", "UNKNOWN"];
const HTTP_MAPPING = { DOWN: 503, OUT_OF_SERVICE: 503 };

const PROBES = [
  { name: "liveness", state: "livenessState", path: "/livez" },
  { name: "readiness", state: "readinessState", path: "/readyz" },
];

interface View {
  readonly showDetails: Visibility;
  readonly showComponents: Visibility;
  /** Statuses, as `uniform` writes them. */
  readonly order: readonly string[];
  readonly httpMapping: ReadonlyMap<string, number>;
}

export interface Group extends View {
  readonly members: readonly Indicator[];
  readonly additionalPath?: { readonly on: "server" | "management"; readonly path: string };
}

export interface Groups {
  readonly whole: Group;
  readonly named: ReadonlyMap<string, Group>;
}

/** What all spellings of a status or a name share. */
export function uniform(text: string): string {
  return text.toLowerCase().replace(/[^a-z\d]/g, "");
}

export function healthGroups(context: Context, management: Management, own: readonly Indicator[]): Groups {
  const { health } = management.endpoint;
  const keys = keysUnder(context, "management.endpoint.health");
  const log = context.logger("vernal.actuator");
  const disabled = Object.keys(management.health).filter((name) => management.health[name].enabled === false);
  const isEnabled = ({ name }: Indicator) => !disabled.map(uniform).includes(uniform(name));
  const states = availabilityIndicators(context.availability);
  const indicators = [...states, ...own.filter(isEnabled)];
  const whole = { ...viewOf(health, health, keys, log), members: indicators.filter(isEnabled) };

  const named = new Map<string, Group>();
  for (const { name, state } of PROBES) {
    const members = states.filter((indicator) => indicator.name === state);
    named.set(name, { ...whole, members, showDetails: "never", showComponents: "never" });
  }
  for (const [name, group] of Object.entries(health.group)) {
    const keys = keysUnder(context, `management.endpoint.health.group.${name}`);
    if (health.validateGroupMembership) checkMembers(group, indicators, keys);
    const members = membersOf(group, indicators);
    named.set(name, { ...viewOf(group, health, keys, log), members, additionalPath: additionalPathOf(group, keys) });
  }
  for (const { name, path } of health.probes.addAdditionalPaths ? PROBES : []) {
    const group = named.get(name)!;
    named.set(name, { ...group, additionalPath: group.additionalPath ?? { on: "server", path } });
  }

  if (!named.get("readiness")!.members.some(({ name }) => name === "readinessState")) {
    const key = keys.describe(`group.readiness.${health.group.readiness.include.length ? "include" : "exclude"}`);
    log.warn(`${key} leaves out readinessState, so the probe will pass while the application starts and stops`);
  }
  if (health.probes.enabled === false) log.warn(`The probes answer in spite of ${keys.describe("probes.enabled")}`);
  return { whole, named };
}

/** What a group does not set, it takes from the endpoint. */
function viewOf(own: HealthView, common: HealthView, keys: Section, log: Logger): View {
  const showDetails = own.showDetails ?? common.showDetails ?? "never";
  const showComponents = own.showComponents ?? common.showComponents ?? showDetails;
  if (own.roles.length) log.warn(`Nobody is authorized by ${keys.describe("roles")}: check roles in the guard instead`);
  const narrowed = (shown: Visibility) =>
    shown === "when-authorized" && (own.roles.length || common.roles.length) ? "never" : shown;
  const order = [own.status.order, common.status.order, ORDER].find(({ length }) => length)!;
  const mapping = [own.status.httpMapping, common.status.httpMapping, HTTP_MAPPING]
    .map((codes) => Object.entries(codes)).find(({ length }) => length)!;
  return {
    showDetails: narrowed(showDetails),
    showComponents: narrowed(showComponents),
    order: order.map(uniform),
    httpMapping: new Map(mapping.map(([status, code]) => [uniform(status), code])),
  };
}

/** Spring Boot's `ping`, which is always up, is there for a group that names it. */
function membersOf({ include, exclude }: GroupSettings, indicators: readonly Indicator[]): Indicator[] {
  const lacksPing = include.includes("ping") && !indicators.some(({ name }) => name === "ping");
  const candidates = lacksPing ? [...indicators, { name: "ping", check: () => true }] : indicators;
  const lists = (names: string[], name: string) => names.includes("*") || names.includes(name);
  return candidates.filter(({ name }) => (!include.length || lists(include, name)) && !lists(exclude, name));
}

/** A slip of the fingers would otherwise leave a probe that always passes. */
function checkMembers(group: GroupSettings, indicators: readonly Indicator[], keys: Section): void {
  const names = [...new Set([...indicators.map(({ name }) => name), "ping"])];
  for (const list of ["include", "exclude"] as const) {
    const unknown = group[list].filter((name) => name && name !== "*" && !names.includes(name));
    if (!unknown.length) continue;
    const action = `Choose from ${names.join(", ")}. ` +
      "Or set management.endpoint.health.validate-group-membership to false.";
    keys.refuse(list, `names no health indicator with ${unknown.map(quote).join(", ")}`, action);
  }
}

function additionalPathOf({ additionalPath }: GroupSettings, keys: Section): Group["additionalPath"] {
  if (!additionalPath) return undefined;
  const [, on, segment] = /^(server|management):\/?([^/:*?]+)$/i.exec(additionalPath.trim()) ?? [];
  if (!on) keys.refuse("additional-path", "is not a port and a path", "Write server:/healthz or management:/healthz.");
  return { on: on.toLowerCase() as "server" | "management", path: `/${segment}` };
}
