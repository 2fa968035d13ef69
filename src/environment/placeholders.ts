import { fail, quote } from "../base/errors.ts";
import { looksSecret, MASK } from "../base/secrets.ts";
import { exceeded, MAX_EXPANDED_LENGTH, MAX_KEY_LENGTH, MAX_NESTING, MAX_PLACEHOLDERS } from "./limits.ts";
import { findAll } from "./lookup.ts";
import { type Property, warnOf, whereSet } from "./layer.ts";
import type { PropertySource } from "./property-source.ts";

/** A property's text with its placeholders replaced. */
export interface Resolved {
  readonly text: string;
  /** The property itself, then every one that its placeholders drew on. */
  readonly used: readonly Property[];
}

export const CHANGED_SECRET = "looks like a secret, and a placeholder changes it. Write \\${ to keep the text.";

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
  const place = () => `${quote(property.key)} (${whereSet(property)})`;
  /** How many placeholders have been replaced. An escaped one is not. */
  let count = 0;
  let scanned = 0;

  const checkLimits = (depth: number, expansions: number, length = 0) => {
    if (depth > MAX_NESTING) exceeded(place(), "placeholder nesting", MAX_NESTING);
    if (expansions > MAX_PLACEHOLDERS) exceeded(place(), "placeholder expansions", MAX_PLACEHOLDERS);
    if (length > MAX_EXPANDED_LENGTH) exceeded(place(), "placeholder expansion length", MAX_EXPANDED_LENGTH);
  };

  const expand = (text: string, depth: number): string => {
    // Text that is read on the way counts too, by half: a value may be read both where it is set and as a default.
    scanned += text.length;
    checkLimits(depth, count, scanned / 2);
    let result = "";
    let from = 0;
    for (const { open, close } of placeholdersIn(text, checkLimits)) {
      result += text[open - 1] === "\\"
        ? text.slice(from, open - 1) + text.slice(open, close + 1)
        : text.slice(from, open) + replace(text.slice(open + 2, close), depth + 1);
      checkLimits(depth, count, result.length);
      from = close + 1;
    }
    return result + text.slice(from);
  };

  const valueOf = (owner: Property, depth: number): string => {
    const before = count;
    const text = expand(owner.value, depth);
    if (count > before && mayBeMisread(owner)) warnOf(owner, CHANGED_SECRET);
    return text;
  };

  const find = (key: string) => key.length > MAX_KEY_LENGTH ? undefined : findAll(sources, key)[0];

  const replace = (body: string, depth: number): string => {
    count++;
    const colon = defaultSeparatorIn(body);
    const key = expand(body.slice(0, colon), depth).replaceAll("\\:", ":");
    const hasDefault = colon < body.length;
    const found = (hasDefault && find(body)) || find(key);
    if (!found) return hasDefault ? expand(body.slice(colon + 1), depth) : unresolved(key, trail.at(-1)!);
    if (trail.includes(found)) {
      const cycle = [...trail, found].map(({ key }) => key).join(" -> ");
      fail("circular-placeholder", `Cannot resolve ${place()}: ${cycle}`, "Give one of these keys a plain value.");
    }
    used.push(found);
    trail.push(found);
    const text = valueOf(found, depth);
    trail.pop();
    return text;
  };

  return { text: valueOf(property, 0), used };
}

/**
 * Whether a placeholder may be an accident of a generated secret. A value that is all placeholder is how a secret is
 * referred to. Files, where placeholders are usual, are checked as they are read.
 */
function mayBeMisread(property: Property): boolean {
  const { value, layer } = property;
  return layer.secret || (!!layer.label && !(value.startsWith("${") && value.endsWith("}")) && holdsSecret(property));
}

/** Text that resolves to exactly `text`. */
export function escapePlaceholders(text: string): string {
  let result = "";
  let from = 0;
  for (const { open, close } of placeholdersIn(text)) {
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
    `Cannot resolve ${quote(owner.key)} (${whereSet(owner)}): ${hide ? MASK : quote(key)} is not set`,
    "Set that key, give a default as in ${key:default}, or write \\${ to keep the text.",
  );
}

interface Span {
  /** The offsets of the `$` and of the closing brace. */
  readonly open: number;
  readonly close: number;
  /** How deep placeholders nest in it, itself included. */
  readonly depth: number;
}

/** The outermost placeholders, in order and in one pass. `check` can stop the pass as soon as there are too many. */
function placeholdersIn(text: string, check?: (depth: number, count: number) => void): Span[] {
  const spans: Span[] = [];
  const braces: number[] = [];
  for (let index = 0; index < text.length; index++) {
    if (text[index] === "{") braces.push(index);
    if (text[index] !== "}" || !braces.length) continue;
    const open = braces.pop()! - 1;
    if (text[open] !== "$") continue;
    let depth = 1;
    while (spans.length && spans.at(-1)!.open > open) depth = Math.max(depth, spans.pop()!.depth + 1);
    spans.push({ open, close: index, depth });
    check?.(depth, spans.length);
  }
  return spans;
}

/** The first colon outside nested braces, or the length if there is none. */
function defaultSeparatorIn(body: string): number {
  let depth = 0;
  for (let index = 0; index < body.length; index++) {
    if (body[index] === "{") depth++;
    else if (body[index] === "}") depth--;
    else if (body[index] === ":" && !depth && body[index - 1] !== "\\") return index;
  }
  return body.length;
}
