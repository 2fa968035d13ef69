import { messageOf } from "../base/errors.ts";
import { cursorsAt, propertyAt } from "./lookup.ts";
import { joinKey, relaxedAt } from "./names.ts";
import { holdsSecret, isSecret, resolve } from "./placeholders.ts";
import { parsed, type Property, whereSet } from "./layer.ts";
import type { PropertySource } from "./property-source.ts";

/** One property as a tool shows it. Where its placeholders do not resolve, `value` is the raw text. */
export interface ShownValue {
  readonly value: string;
  readonly origin: string;
  readonly secret: boolean;
  readonly error?: string;
}

export function listed(sources: readonly PropertySource[], property: Property): ShownValue {
  const origin = whereSet(property);
  try {
    const resolved = resolve(sources, property);
    return { value: resolved.text, origin, secret: isSecret(resolved) };
  } catch (error) {
    return { value: property.value, origin, secret: holdsSecret(property), error: messageOf(error) };
  }
}

/**
 * Each key once, with the properties that set it, highest first. Of the process's variables, only those appear that
 * override another source or that set one of Vernal's keys: the rest are the machine's business.
 */
export function effectiveProperties(sources: readonly PropertySource[]): Map<string, Property[]> {
  const keys = new Map<string, Property[]>();
  const seen = new Set<Property>();
  const layers = sources.map(({ "~layer": layer }) => layer);
  // Files go first, since they know where a key's dashes are.
  for (const layer of [...layers.filter((layer) => !layer.variables), ...layers.filter((layer) => layer.variables)]) {
    for (const property of parsed(layer).properties) {
      if (seen.has(property)) continue;
      const root = relaxedAt(property.parts[0] ?? "", 0);
      if (layer.name === "variables" && !["vernal", "server", "logging", "management"].includes(root)) continue;
      const key = layer.variables ? property.parts.reduce(joinKey, "") : property.key;
      const found = propertiesAt(sources, key, property.parts);
      keys.set(key, found);
      for (const other of found) seen.add(other);
    }
  }
  return keys;
}

/** The properties at a name in any spelling, as binding would see them. */
export function propertiesAt(sources: readonly PropertySource[], key: string, parts: readonly string[]): Property[] {
  return [...new Set(cursorsAt(sources, parts).map((cursor) => propertyAt(cursor, key)))].filter((found) => !!found);
}
