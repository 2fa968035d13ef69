// The keys that steer the loading of config files.
import { fail, quote } from "../base/errors.ts";
import { findAll, hasBelow } from "../environment/lookup.ts";
import { type Property, whereSet } from "../environment/layer.ts";
import type { PropertySource } from "../environment/property-source.ts";

export const ON_PROFILE = "vernal.config.activate.on-profile";
export const ON_PLATFORM = "vernal.config.activate.on-cloud-platform";

/** The highest property that sets a key, as a value or as a list. */
export function declared(sources: readonly PropertySource[], key: string): Property | undefined {
  return sources.flatMap((source) => [...findAll([source], key), ...findAll([source], `${key}[0]`)])[0];
}

export function checkRetiredKey(source: PropertySource): void {
  const action = "Use vernal.profiles.active, or vernal.config.activate.on-profile.";
  refuse(source, "vernal.profiles", "is retired", action);
}

/** Refuses the keys that would have to be known before the document that holds them was chosen. */
export function checkKeys(source: PropertySource, isVariant: boolean): void {
  if (!hasBelow([source], "vernal.profiles")) return;
  checkRetiredKey(source);
  for (const name of isVariant ? ["active", "default", "include"] : []) {
    const action = "Move it to the plain file, or use a profile group.";
    refuse(source, `vernal.profiles.${name}`, "cannot be set in a profile's own file", action);
  }
}

function refuse(source: PropertySource, key: string, why: string, action: string): void {
  const property = declared([source], key);
  if (property) fail("invalid-config-property", `${quote(property.key)} ${why} (${whereSet(property)})`, action);
}
