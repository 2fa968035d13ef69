import { placeIn } from "../base/errors.ts";
import type { Variables } from "../host/host.ts";
import type { Logger } from "../logging/logger.ts";
import { exceeded, MAX_NESTING } from "./limits.ts";
import { joinKey, relaxed, splitKey, splitVariable, variableName } from "./names.ts";

/** A key, its text and the line that it is on. `true` is an option that was given no value. */
export type ConfigEntry = readonly [key: string, value: string | true, line?: number];

/** One layer of configuration: the arguments, the variables, one document of a file. */
export interface PropertySource {
  /** What it is called in `environment.sources` and in origins. */
  readonly name: string;
  /** @internal */
  readonly "~layer": Layer;
}

/** A source's properties. They are parsed on first need, which for most of a process's variables never comes. */
export class Layer implements LayerOptions {
  declare readonly variables?: boolean;
  declare readonly secret?: boolean;
  declare readonly label?: string;
  declare readonly lookUp?: LayerOptions["lookUp"];
  readonly name: string;
  readonly #entries: () => readonly ConfigEntry[];
  readonly #roots: string | undefined;
  readonly #answers = new Map<string, boolean>();
  #properties: Map<string, Property> | undefined;
  #root: Branch | undefined;

  /** Without `keys` the layer may have anything. */
  constructor(
    name: string,
    keys: readonly string[] | undefined,
    entries: () => readonly ConfigEntry[],
    options?: LayerOptions,
  ) {
    Object.assign(this, options);
    this.name = name;
    this.#entries = entries;
    this.#roots = keys && relaxed(`\n${keys.join("\n")}`, 1).replaceAll("\nspring", "\nspring\nvernal");
  }

  /** False if no key starts with this relaxed part, which a search of one string can tell. */
  mayHave(root: string): boolean {
    if (!this.#answers.has(root)) {
      this.#answers.set(root, !this.#roots || this.#roots.includes(`\n${root}`) || this.#roots.includes("\n["));
    }
    return this.#answers.get(root)!;
  }

  /** Of two entries with one key, the later wins. */
  get properties(): ReadonlyMap<string, Property> {
    return this.#properties ??= new Map(this.#entries().map((entry) => [entry[0], propertyOf(entry, this)]));
  }

  get root(): Branch {
    return this.#root ??= { depth: 0, properties: Array.from(this.properties.values()) };
  }
}

export interface LayerOptions {
  /** Whether keys are named as variables are. */
  readonly variables?: boolean;
  /** Whether every value is to be masked. */
  readonly secret?: boolean;
  /** What an origin puts before a key, where there is no file and line to give. */
  readonly label?: string;
  /** Answers for keys that cannot be listed. */
  lookUp?(key: string): ConfigEntry | undefined;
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

export function sourceOfEntries(name: string, entries: readonly ConfigEntry[], options?: LayerOptions): PropertySource {
  return { name, "~layer": new Layer(name, entries.map((entry) => entry[0]), () => entries, options) };
}

/** A source that can only be asked for a key by name. `roots` are the first parts that its keys may have. */
export function sourceOfLookUp(name: string, options: LayerOptions, roots?: readonly string[]): PropertySource {
  return { name, "~layer": new Layer(name, roots, () => [], options) };
}

export function propertyOf(entry: ConfigEntry, layer: Layer): Property {
  const { 0: key, 1: value, 2: line } = entry;
  const parts = layer.variables ? splitVariable(key) : splitKey(key);
  return { key, parts, value: value === true ? "" : value, isFlag: value === true, line, layer };
}

export function variablesSource(variables: Variables, log: Logger): PropertySource {
  const options = { variables: true, label: "variable " };
  if (typeof variables !== "function") {
    const copy = { ...variables };
    return {
      name: "variables",
      "~layer": new Layer("variables", Object.keys(copy), () => entriesOf(copy, "variables"), options),
    };
  }
  log.warn("Variables were skipped, where config could be: only those that --allow-env names are read, by exact name.");
  return sourceOfLookUp("variables", {
    ...options,
    lookUp(key) {
      const names = [key, variableName(key.replace(/-/g, "")), variableName(key)];
      for (const name of [...names, ...names.map((name) => name.replace(/^VERNAL_/, "SPRING_"))]) {
        const value = variables(name);
        if (value !== undefined) return [name, value];
      }
    },
  });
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

/** Where a property was set: `application.yaml:7`, `variable DB_URL`, `argument --db.url`. */
export function placeOf({ layer, key, line }: Property): string {
  return layer.label ? layer.label + key : placeIn(layer.name, line);
}

/** Puts a source just below the named one, or on top if that is not there. */
export function insertBelow(sources: PropertySource[], name: string, source: PropertySource): void {
  sources.splice(sources.findIndex((other) => other.name === name) + 1, 0, source);
}
