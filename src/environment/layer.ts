import { placeIn } from "../base/errors.ts";
import { relaxed, splitKey, splitVariable } from "./names.ts";

/** A key, its text and the line that it is on. `true` is an option that was given no value. */
export type ConfigEntry = readonly [key: string, value: string | true, line?: number];

export interface LayerOptions {
  /** Whether keys are named as variables are. */
  readonly variables?: boolean;
  /** Set on the layer of one JSON variable: how many parts of each key are words of its name. The rest are as in a file. */
  readonly nameLength?: number;
  /** Whether every value is to be masked. */
  readonly secret?: boolean;
  /** What an origin puts before a key, where there is no file and line to give. */
  readonly label?: string;
  /** Its keys, relaxed, each after a line break: one search then tells that none starts with a certain part. */
  readonly roots?: string;
  /** Answers for keys that cannot be listed. */
  lookUp?(key: string): ConfigEntry | undefined;
}

/** A source's properties. They are parsed on first need, which for most of a process's variables never comes. */
export interface Layer extends LayerOptions {
  readonly name: string;
  entries(): readonly ConfigEntry[];
  parsed?: Parsed;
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
  readonly line: number | undefined;
  readonly layer: Layer;
}

/** The properties whose first `depth` parts agree. Its children are worked out when first asked for. */
export interface Branch {
  readonly depth: number;
  readonly properties: Property[];
  relaxed?: Map<string, Branch>;
  exact?: Map<string, Branch>;
}

export function rootsOf(keys: readonly string[]): string {
  return relaxed(`\n${keys.join("\n")}`, 1).replaceAll("\nspring", "\nspring\nvernal");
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
  return { key, parts, value: value === true ? "" : value, isFlag: value === true, line, layer };
}

/** Whether the part of a layer's keys at this depth is a word in a variable's name. */
export function isWordAt({ variables, nameLength = Infinity }: Layer, depth: number): boolean {
  return !!variables && depth < nameLength;
}

/** Where a property was set: `application.yaml:7`, `variable DB_URL`, `argument --db.url`. */
export function placeOf({ layer, key, line }: Property): string {
  return layer.label ? layer.label + key : placeIn(layer.name, line);
}
