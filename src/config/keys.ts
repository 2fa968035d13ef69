// The keys that steer the loading of config files.
import { fail, quote } from "../base/errors.ts";
import { findAll, hasBelow } from "../environment/lookup.ts";
import { placeOf, type Property, type PropertySource } from "../environment/property-source.ts";

export const ON_PROFILE = "vernal.config.activate.on-profile";
export const ON_PLATFORM = "vernal.config.activate.on-cloud-platform";

/** The property in a source that sets a key, as a value or as a list. */
export function declared(source: PropertySource, key: string): Property | undefined {
  return findAll([source], key)[0] ?? findAll([source], `${key}[0]`)[0];
}

/** Refuses the keys that would have to be known before the document that holds them was chosen. */
export function checkKeys(source: PropertySource, isVariant: boolean): void {
  if (!hasBelow([source], "vernal", "profiles")) return;
  for (const key of isVariant ? ["", ".active", ".default", ".include"] : [""]) {
    const property = declared(source, `vernal.profiles${key}`);
    if (!property) continue;
    fail(
      "invalid-config-property",
      `${quote(property.key)} ${key ? "cannot be set in a profile's own file" : "is retired"} (${placeOf(property)})`,
      key
        ? "Move it to the plain file, or use a profile group."
        : "Use vernal.profiles.active, or vernal.config.activate.on-profile.",
    );
  }
}
