import { fail } from "../base/errors.ts";
import { type Property, whereSet } from "../environment/layer.ts";
import { findAll } from "../environment/lookup.ts";
import { resolve } from "../environment/placeholders.ts";
import { type PropertySource, propertySource } from "../environment/property-source.ts";

/** A port, and where it was set. 0 is any free one, and -1 is none. */
export interface Port {
  readonly port: number | undefined;
  readonly origin: string;
  /** The place of a Kubernetes service link that was passed over. */
  readonly serviceLink?: string;
}

/** A host's `PORT` is `server.port` by another name, so the highest source that sets either decides. */
export function serverPort(sources: readonly PropertySource[]): Port & { port: number } {
  const found = portAmong(sources, ["server.port", "PORT"]);
  return { ...found, port: found.port ?? 8080 };
}

export function managementPort(sources: readonly PropertySource[]): Port {
  return portAmong(sources, ["management.server.port"]);
}

/** Lets the application know which port it was given. */
export function publishPort(sources: PropertySource[], server: "server" | "management", port: number): void {
  const layer = propertySource(`${server} ports`, { [`local.${server}.port`]: port });
  const earlier = sources.findIndex(({ name }) => name === layer.name);
  if (earlier < 0) sources.unshift(layer);
  else sources[earlier] = layer;
}

function portAmong(sources: readonly PropertySource[], keys: readonly string[]): Port {
  let serviceLink: string | undefined;
  for (const source of sources) {
    for (const key of keys) {
      const [property] = findAll([source], key);
      if (!property?.value) continue;
      let { text, used } = resolve(sources, property);
      const link = used.find(isServiceLink);
      if (link) serviceLink = whereSet(link);
      if (link === property) continue;
      // In `${SERVER_PORT:9000}`, the default is what was meant.
      if (link) text = resolve(sources.filter((other) => other["~layer"] !== link.layer), property).text;
      const origin = whereSet(property);
      return { port: toPort(text.trim(), `${key} is not a port number (${origin})`), origin, serviceLink };
    }
  }
  return { port: undefined, origin: "the default", serviceLink };
}

/** Kubernetes gives each pod `SERVER_PORT=tcp://10.0.0.1:80` if its namespace has a service named `server`. */
function isServiceLink({ layer, value }: Property): boolean {
  return !!layer.variables && ["tcp://", "udp://", "sctp://"].some((scheme) => value.startsWith(scheme));
}

function toPort(text: string, problem: string): number | undefined {
  if (!text) return undefined;
  if (/^(-1|\d+)$/.test(text) && Number(text) <= 65535) return Number(text);
  fail("invalid-settings", problem, "Give 1 to 65535, or 0 for any free port.");
}
