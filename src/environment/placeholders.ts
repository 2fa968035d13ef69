import { fail, quote } from "../base/errors.ts";
import { looksSecret, MASK } from "../base/secrets.ts";
import { exceeded, MAX_EXPANDED_LENGTH, MAX_NESTING, MAX_PLACEHOLDERS } from "./limits.ts";
import { findAll } from "./lookup.ts";
import { placeOf, type Property } from "./layer.ts";
import type { PropertySource } from "./property-source.ts";

/** A property's text with its placeholders replaced. */
export interface Resolved {
  readonly text: string;
  /** The property itself, then every one that its placeholders drew on. */
  readonly used: readonly Property[];
}

/** Whether any part of a resolved value came from a secret. */
export function isSecret({ used }: Resolved): boolean {
  return used.some(holdsSecret);
}

export function holdsSecret({ key, value, layer }: Property): boolean {
  return layer.secret || looksSecret(key, value);
}

/** Replaces `${key}` and `${key:default}`. A backslash keeps a placeholder, or a colon in a key, as text. */
export function resolve(sources: readonly PropertySource[], property: Property): Resolved {
  return property.value.includes("${") ? expanded(sources, property) : { text: property.value, used: [property] };
}

function expanded(sources: readonly PropertySource[], property: Property): Resolved {
  const used = [property];
  const trail = [property];
  const place = () => `${quote(property.key)} (${placeOf(property)})`;
  let count = 0;

  const expand = (text: string, depth: number): string => {
    if (depth > MAX_NESTING) exceeded(place(), "placeholder nesting", MAX_NESTING);
    let result = "";
    let from = 0;
    for (const [open, close] of placeholdersIn(text)) {
      if (open < from) continue;
      if (++count > MAX_PLACEHOLDERS) exceeded(place(), "placeholder expansions", MAX_PLACEHOLDERS);
      result += text[open - 1] === "\\"
        ? text.slice(from, open - 1) + text.slice(open, close + 1)
        : text.slice(from, open) + replace(text.slice(open + 2, close), depth + 1);
      if (result.length > MAX_EXPANDED_LENGTH) exceeded(place(), "placeholder expansion length", MAX_EXPANDED_LENGTH);
      from = close + 1;
    }
    return result + text.slice(from);
  };

  const replace = (body: string, depth: number): string => {
    const colon = defaultSeparatorIn(body);
    const key = expand(body.slice(0, colon), depth).replaceAll("\\:", ":");
    const hasDefault = colon < body.length;
    const found = (hasDefault && findAll(sources, body)[0]) || findAll(sources, key)[0];
    if (!found) return hasDefault ? expand(body.slice(colon + 1), depth) : unresolved(key, trail.at(-1)!);
    if (trail.includes(found)) {
      const cycle = [...trail, found].map(({ key }) => key).join(" -> ");
      fail("circular-placeholder", `Cannot resolve ${place()}: ${cycle}`, "Give one of these keys a plain value.");
    }
    used.push(found);
    trail.push(found);
    const text = expand(found.value, depth);
    trail.pop();
    return text;
  };

  return { text: expand(property.value, 0), used };
}

/** Text that resolves to exactly `text`. */
export function escapePlaceholders(text: string): string {
  let result = "";
  let from = 0;
  for (const [open, close] of placeholdersIn(text)) {
    if (open < from) continue;
    result += `${text.slice(from, open)}\\${text.slice(open, close + 1)}`;
    from = close + 1;
  }
  return result + text.slice(from);
}

function unresolved(key: string, owner: Property): never {
  // In a password, what looks like a placeholder may be part of the secret, unless it is the whole value or a clear name.
  const isName = owner.value === `\${${key}}` || /^([A-Z]+|\w+[._][\w.-]+)$/.test(key);
  const hide = !isName && holdsSecret(owner);
  fail(
    "unresolved-placeholder",
    `Cannot resolve ${quote(owner.key)} (${placeOf(owner)}): ${hide ? MASK : quote(key)} is not set`,
    "Set that key, give a default as in ${key:default}, or write \\${ to keep the text.",
  );
}

/** Where each `${` is and the brace that closes it, in order. One pass, so unclosed ones cost nothing extra. */
function placeholdersIn(text: string): [open: number, close: number][] {
  const found: [number, number][] = [];
  const opened: number[] = [];
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    if (brace === "{") opened.push(index - 1);
    else {
      const open = opened.pop() ?? -1;
      if (text[open] === "$") found.push([open, index]);
    }
  }
  return found.sort((a, b) => a[0] - b[0]);
}

/** The first colon outside nested braces, or the length if there is none. */
function defaultSeparatorIn(body: string): number {
  let depth = 0;
  for (const { 0: token, index } of body.matchAll(/\\?:|[{}]/g)) {
    if (token === ":" && !depth) return index;
    depth += token === "{" ? 1 : token === "}" ? -1 : 0;
  }
  return body.length;
}
