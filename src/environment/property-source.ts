import type { ConfigEntry, Layer, LayerOptions } from "./layer.ts";
import { exceeded, MAX_NESTING } from "./limits.ts";
import { joinKey } from "./names.ts";

/** One layer of configuration: the arguments, the variables, one document of a file. */
export interface PropertySource {
  /** What it is called in `environment.sources` and in origins. */
  readonly name: string;
  /** @internal */
  readonly "~layer": Layer;
}

/** How {@linkcode propertySource} treats its values. */
export interface PropertySourceOptions {
  /** Keys are named as variables are: `DB_URL` stands for `db.url`. */
  readonly variables?: boolean;
  /** Every value is masked in errors and listings. */
  readonly secret?: boolean;
}

/**
 * Makes a layer of configuration from an object, which may be nested.
 *
 * @example
 * ```ts
 * import { environmentPostProcessor, propertySource, run } from "vernal";
 *
 * const vault = environmentPostProcessor((environment) => {
 *   environment.sources.unshift(propertySource("vault", { db: { password: "hunter2" } }, { secret: true }));
 * });
 * await using context = await run({ sources: [vault] });
 * ```
 */
export function propertySource(
  name: string,
  values: Readonly<Record<string, unknown>>,
  options?: PropertySourceOptions,
): PropertySource {
  return sourceOfEntries(name, entriesOf(values, name), options);
}

/** The layer that has these entries, and with `lookUp` whatever else that answers for. */
export function sourceOfEntries(name: string, entries: readonly ConfigEntry[], options?: LayerOptions): PropertySource {
  return { name, "~layer": { name, entries: () => entries, ...options } };
}

/** Flattens nested data to dotted and indexed keys. A null sets nothing, and an empty list or object sets empty text. */
export function entriesOf(data: unknown, place: string): ConfigEntry[] {
  const entries: ConfigEntry[] = [];
  const visit = (value: unknown, key: string, depth: number) => {
    if (depth > MAX_NESTING) exceeded(place, "nesting", MAX_NESTING);
    if (typeof value !== "object" || value instanceof Date) {
      if (value !== undefined) entries.push([key, value instanceof Date ? value.toISOString() : String(value)]);
    } else if (value) {
      const names = Object.keys(value);
      if (!names.length && key) entries.push([key, ""]);
      for (const name of names) {
        visit(value[name as keyof object], joinKey(key, Array.isArray(value) ? `[${name}]` : name), depth + 1);
      }
    }
  };
  visit(data, "", 0);
  return entries;
}

/** Puts a source just below the named one, or on top if that is not there. */
export function insertBelow(sources: PropertySource[], name: string, source: PropertySource): void {
  sources.splice(sources.findIndex((other) => other.name === name) + 1, 0, source);
}
