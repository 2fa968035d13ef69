import type { Source } from "../base/source.ts";
import { parseJsonObject } from "../environment/inline-json.ts";
import { findAll } from "../environment/lookup.ts";
import type { ConfigEntry } from "../environment/layer.ts";
import { entriesOf, insertBelow, sourceOfEntries } from "../environment/property-source.ts";
import { environmentPostProcessor } from "./extensions.ts";

/**
 * Exposes Cloud Foundry's `VCAP_APPLICATION` as `vcap.application.*`, and each service in `VCAP_SERVICES` as
 * `vcap.services.<name>.*`.
 *
 * @example
 * ```ts
 * import { cloudFoundry, run } from "vernal";
 *
 * await using context = await run({ sources: [cloudFoundry()] });
 * console.log(context.environment.get("vcap.services.orders-db.credentials.uri"));
 * ```
 */
export function cloudFoundry(): Source {
  return environmentPostProcessor(({ sources }) => {
    const json = (name: string) => parseJsonObject(findAll(sources, name)[0]?.value || "{}", `variable ${name}`);
    const services = Object.values(json("VCAP_SERVICES")).flat() as { name?: string; label?: string }[];
    const byName = Object.fromEntries(services.map((service) => [service.name ?? service.label, service]));
    const entries = entriesOf({ vcap: { application: json("VCAP_APPLICATION"), services: byName } }, "VCAP_SERVICES");
    const source = sourceOfEntries("vcap", [...entries, ...joinedLists(entries)], { secret: true });
    insertBelow(sources, "arguments", source);
  }, { order: -2000 });
}

/** A list of plain values can also be read whole, with commas, as in Spring. */
function joinedLists(entries: readonly ConfigEntry[]): ConfigEntry[] {
  const lists = new Map<string, string>();
  for (const [key, value] of entries) {
    const list = /^(.*)\[\d+]$/.exec(key)?.[1];
    if (list) lists.set(list, lists.has(list) ? `${lists.get(list)},${value}` : `${value}`);
  }
  return [...lists];
}
