// What the endpoints hide. They are stricter than error messages, since masking too much costs nothing here.
import { looksSecret, MASK } from "../base/secrets.ts";
import type { Property } from "../environment/layer.ts";
import { holdsSecret, resolve } from "../environment/placeholders.ts";
import type { PropertySource } from "../environment/property-source.ts";

/** Whether a key is a secret's. Binding ignores case, dashes and underscores, and so does this. */
function isSecretKey(key: string): boolean {
  const letters = key.toLowerCase().replace(/[-_]/g, "");
  return looksSecret(key, "") || looksSecret(letters, "") ||
    /key(?!board|cloak|space|word)|bearer|cookie|signature|webhook/.test(letters);
}

/** Whether a text has a secret inside it: in an address, after a secret's name, or as a header has one. */
function hasSecretInside(text: string): boolean {
  const assignedNames = text.match(/[\w.-]{1,64}(?=["']? ?[=:])/g) ?? [];
  const flagNames = text.match(/(?<=(^| )--)[\w.-]+/g) ?? [];
  // Oracle's `thin:user/password@host` and MySQL's `user:password@tcp(host)`, which are not URLs.
  const hasLogin = /\bjdbc:oracle:\w+:[^@]|@(tcp|unix)\(/i.test(text);
  const hasAuthorization = /\b(Bearer|Basic) [\w+/.=-]{8}/.test(text);
  return looksSecret("", text) || [...assignedNames, ...flagNames].some(isSecretKey) || hasLogin || hasAuthorization;
}

export function isSecretProperty(property: Property): boolean {
  return holdsSecret(property) || isSecretKey(property.key) || hasSecretInside(property.value);
}

/** Whether a property is a secret, or has a placeholder that leads to one. */
export function drawsOnSecret(sources: readonly PropertySource[], property: Property): boolean {
  try {
    return resolve(sources, property).used.some(isSecretProperty);
  } catch {
    return isSecretProperty(property); // It is then shown as it was written.
  }
}

/** Plain data with its secrets masked, at any depth. `key` is the name that it goes under. */
export function redacted(value: unknown, key = ""): unknown {
  if (typeof value === "string") return isSecretKey(key) || hasSecretInside(value) ? MASK : value;
  // A number under `keys` or `tokens` is a count.
  if (typeof value === "number") return /(password|secret|token)$/i.test(key) ? MASK : value;
  if (typeof value !== "object" || !value) return value;
  if ("toJSON" in value && typeof value.toJSON === "function") return redacted(value.toJSON(), key);
  if (Array.isArray(value)) return value.map((item) => redacted(item, key));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, redacted(item, `${key}.${name}`)]));
}

/** A place, which may be a URL, without its user and password. */
export function withoutUserInfo(place: string): string {
  return place.replace(/:\/\/.*@/s, `://${MASK}@`);
}
