import { placeIn, quote } from "../base/errors.ts";
import type { Logger } from "../logging/logger.ts";
import { relaxed, splitKey, splitVariable } from "./names.ts";

/** A key, its text and the line that it is on. `true` is an option that was given no value, and `null` is YAML's null. */
export type ConfigEntry = readonly [key: string, value: string | true | null, line?: number];

export interface LayerOptions {
  /** Whether keys are named as variables are. */
  readonly variables?: boolean;
  /** Set on the layer of one JSON variable: how many parts of each key are words of its name. The rest are as in a file. */
  readonly nameLength?: number;
  /** Whether every value is to be masked. */
  readonly secret?: boolean;
  /** What an origin puts before a key, where there is no file and line to give. */
  readonly label?: string;
  /** From {@linkcode rootsOf}. With it, a layer is parsed only once a key is sought that it may have. */
  readonly roots?: string;
  /** Answers for keys that cannot be listed. */
  lookUp?(key: string): ConfigEntry | undefined;
}

/** A source's properties. They are parsed on first need, which for most of a process's variables never comes. */
export interface Layer extends LayerOptions {
  readonly name: string;
  entries(): readonly ConfigEntry[];
  parsed?: Parsed;
  /** Where warnings about its properties go. */
  log?: Logger;
}

interface Parsed extends Branch {
  /** Of two entries with one key, the later wins. */
  readonly byKey: ReadonlyMap<string, Property>;
}

export interface Property {
  readonly key: string;
  readonly parts: readonly string[];
  readonly value: string;
  readonly isFlag: boolean;
  readonly isNull: boolean;
  readonly line: number | undefined;
  readonly layer: Layer;
  isWarnedOf?: boolean;
}

/** The properties whose first `depth` parts agree. Its children are worked out when first asked for. */
export interface Branch {
  readonly depth: number;
  readonly properties: Property[];
  relaxed?: Map<string, Branch>;
  exact?: Map<string, Branch>;
}

/** The keys in relaxed form, each after a line break, so that one search tells whether any starts in a certain way. */
export function rootsOf(keys: readonly string[]): string {
  return relaxed(`\n${keys.join("\n")}`).replaceAll("\nspring", "\nspring\nvernal");
}

/** The branch that holds all of a layer's properties. */
export function parsed(layer: Layer): Parsed {
  if (layer.parsed) return layer.parsed;
  const byKey = new Map<string, Property>();
  layer.entries().forEach((entry) => byKey.set(entry[0], propertyOf(entry, layer)));
  return layer.parsed = { depth: 0, properties: [...byKey.values()], byKey };
}

export function propertyOf([key, value, line]: ConfigEntry, layer: Layer): Property {
  const parts = layer.variables && !layer.nameLength ? splitVariable(key) : splitKey(key);
  return {
    key,
    parts,
    value: typeof value === "string" ? value : "",
    isFlag: value === true,
    isNull: value === null,
    line,
    layer,
  };
}

/** Whether the part of a layer's keys at this depth is a word in a variable's name. */
export function isWordAt({ variables, nameLength = Infinity }: Layer, depth: number): boolean {
  return !!variables && depth < nameLength;
}

/** Where a property was set: `application.yaml:7`, `variable DB_URL`, `argument --db.url`. */
export function whereSet({ layer, key, line }: Property): string {
  return layer.label ? layer.label + key : placeIn(layer.name, line);
}

/** Logs a warning that starts with a property's key and place, once. `text` must not quote the value. */
export function warnOf(property: Property, text: string): void {
  if (property.isWarnedOf || !property.layer.log) return;
  property.isWarnedOf = true;
  property.layer.log.warn(`${quote(property.key)} (${whereSet(property)}) ${text}`);
}
