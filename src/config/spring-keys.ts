// Spring Boot's keys that move a path or guard something. To pass over one of these in silence would put routes where
// nobody expects them, or leave them open. Those under `server` and `management` belong to the server and the actuator.
import type { Environment } from "../environment/environment.ts";
import { warnOf } from "../environment/layer.ts";
import { cursorsAt, descendAll } from "../environment/lookup.ts";
import { splitKey } from "../environment/names.ts";
import type { PropertySource } from "../environment/property-source.ts";

/** Each is below `spring.`, and stands for the keys below it too. */
export const NOT_OBEYED: readonly string[] = [
  "security",
  "session",
  "ssl",
  "servlet.multipart",
  "webflux.multipart",
  "codec",
  "http.codecs",
  "mvc.async",
  "mvc.static-path-pattern",
  "webflux.static-path-pattern",
  "data.rest",
  "jersey",
  "graphql",
  "cloud.gateway",
  "webservices",
];

/** The prefix of every route: the context path, then the servlet's. A properties file keeps a trailing space. */
export function basePathOf(environment: Environment): string {
  const path = (key: string) => environment.get(key)?.trim();
  const context = path("server.base-path") ?? path("server.servlet.context-path") ?? path("vernal.webflux.base-path");
  const segments = `${context ?? ""}/${path("vernal.mvc.servlet.path") ?? ""}`.split("/");
  return `/${segments.filter(Boolean).join("/")}`;
}

/** Warns once for each row of the table that any source sets. */
export function warnOfKeysNotObeyed(sources: readonly PropertySource[]): void {
  const cursors = cursorsAt(sources, ["vernal"]);
  for (const key of NOT_OBEYED) {
    const property = descendAll(cursors, splitKey(key)).find(({ branch }) => branch)?.branch?.properties[0];
    if (property) warnOf(property, "has no effect in Vernal. Do it in a route or a middleware.");
  }
}
