// Which endpoints answer, where, and to what.
import { quote } from "../base/errors.ts";
import type { Context } from "../context/context.ts";
import { relaxed } from "../environment/names.ts";
import { type Access, ACCESSES, ENDPOINT_IDS, type EndpointId, keysUnder, type Management } from "./settings.ts";

export interface Exposed {
  readonly id: EndpointId;
  /** Below the base path: empty, or with a slash at its start and none at its end. */
  readonly path: string;
  readonly mayWrite: boolean;
}

/** The endpoints that are exposed and that have some access. */
export function exposedEndpoints(context: Context, management: Management): Exposed[] {
  const { exposure: { include, exclude }, pathMapping } = management.endpoints.web;
  const keys = keysUnder(context, "management.endpoints.web");
  const named = { "exposure.include": include, "exposure.exclude": exclude, "path-mapping": Object.keys(pathMapping) };
  for (const [key, names] of Object.entries(named)) {
    const unknown = names.filter((name) => name && !ENDPOINT_IDS.some((id) => means(name, id))).map(quote).join(", ");
    if (unknown) context.logger("vernal.actuator").warn(`${keys.describe(key)} names no endpoint with ${unknown}`);
  }

  const exposed: Exposed[] = [];
  for (const id of ENDPOINT_IDS) {
    const access = accessTo(id, context, management);
    const isListed = (names: string[]) => names.some((name) => means(name, id));
    if (access === "none" || !isListed(include) || isListed(exclude)) continue;
    const [, mapped] = Object.entries(pathMapping).find(([name]) => relaxed(name) === id) ?? [];
    const path = asPath(mapped || id);
    const rival = exposed.find((other) => other.path === path)?.id;
    if (rival || (!path && id !== "health")) {
      const problem = rival ? `gives ${id} and ${rival} one path` : `leaves ${id} no path`;
      keys.refuse(`path-mapping.${mapped ? id : rival}`, problem, "Give each endpoint a path of its own.");
    }
    exposed.push({ id, path, mayWrite: access === "unrestricted" });
  }
  return exposed;
}

/** Empty, or with a slash at its start and none at its end. */
export function asPath(text: string): string {
  return text.trim().split("/").map((segment) => segment && `/${segment}`).join("");
}

function means(name: string, id: EndpointId): boolean {
  return name === "*" || relaxed(name) === id;
}

/** The endpoint's own setting, or else the default, and never more than is permitted. */
function accessTo(id: EndpointId, context: Context, { endpoint, endpoints }: Management): Access {
  const keys = keysUnder(context, "management");
  const either = ([key, access]: [string, Access?], [oldKey, enabled]: [string, boolean?]) => {
    if (enabled === undefined) return access;
    if (access) keys.refuse(key, `and ${keys.describe(oldKey)} are both set`, "Remove the second, which is the older.");
    return enabled ? "unrestricted" : "none";
  };
  const own = either([`endpoint.${id}.access`, endpoint[id].access], [`endpoint.${id}.enabled`, endpoint[id].enabled]);
  const common = either(
    ["endpoints.access.default", endpoints.access.default],
    ["endpoints.enabled-by-default", endpoints.enabledByDefault],
  );
  const wanted = own ?? common ?? "unrestricted";
  return ACCESSES[Math.min(ACCESSES.indexOf(wanted), ACCESSES.indexOf(endpoints.access.maxPermitted))];
}
