import { fail } from "../base/errors.ts";
import { findAll } from "./lookup.ts";
import { whereSet } from "./layer.ts";
import { entriesOf, insertBelow, type PropertySource, sourceOfEntries } from "./property-source.ts";

/** Adds the keys of the JSON object in `vernal.application.json`, from the highest source that has one, once. */
export function addInlineJson(sources: PropertySource[]): void {
  const property = findAll(sources, "vernal.application.json").find(({ value }) => value);
  if (!property || sources.some(({ name }) => name === "inline JSON")) return;
  const place = whereSet(property);
  const entries = entriesOf(parseJsonObject(property.value, place), place);
  insertBelow(sources, "arguments", sourceOfEntries("inline JSON", entries, { label: `${place}, key ` }));
}

/** Numbers keep the digits that were typed, where the runtime can tell them. Errors do not quote the text. */
export function parseJsonObject(text: string, place: string): Record<string, unknown> {
  try {
    const keepDigits = (_key: string, value: unknown, context?: { source: string }) =>
      typeof value === "number" ? context?.source ?? value : value;
    if (text.trimStart()[0] === "{") return JSON.parse(text, keepDigits);
  } catch { /* Reported below. */ }
  fail(
    "syntax",
    `Cannot read ${place}: it is not a JSON object`,
    'Write it as {"key":"value"}, and check the quoting.',
  );
}
