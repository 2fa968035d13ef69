import type { GenericSchema, InferOutput } from "valibot";
import { fail, quote } from "../base/errors.ts";
import { bind, type BindingSupport } from "./binding/bind.ts";
import type { OutputOf, StandardSchema } from "./binding/standard-schema.ts";
import { findAll } from "./lookup.ts";
import { resolve } from "./placeholders.ts";
import { type Property, whereSet } from "./layer.ts";
import type { PropertySource } from "./property-source.ts";

/** Where a value was set. */
export interface Origin {
  /** In words: `application.yaml:7`, `variable DB_URL` or `argument --db.url`. */
  readonly description: string;
  /** The name of the property source, which for a file is its path. */
  readonly source: string;
  /** The key as it is spelled there. */
  readonly key: string;
  /** The line, in a file. */
  readonly line: number | undefined;
  /** The lower places that set the key too, highest first. */
  readonly shadows: readonly Origin[];
  /** The description. */
  toString(): string;
}

/** An application's configuration: layers of keys, and profiles. */
export interface Environment {
  /** The layers, highest first. Add, move or replace them as in any array. */
  readonly sources: PropertySource[];
  /** The profiles that were switched on, in order. */
  readonly activeProfiles: readonly string[];
  /** The profiles that apply when none is active. */
  readonly defaultProfiles: readonly string[];
  /** A key's text with its placeholders resolved, or `undefined`. */
  get(key: string): string | undefined;
  /** Everything under `prefix`, converted and validated as `schema` directs. */
  bind<Schema extends GenericSchema>(prefix: string, schema: Schema): InferOutput<Schema>;
  /** The same with a schema of any other Standard Schema library, such as Zod or ArkType. */
  bind<Schema extends StandardSchema>(prefix: string, schema: Schema): OutputOf<Schema>;
  /** Where a key's value comes from, and what it shadows. */
  origin(key: string): Origin | undefined;
  /** Throws unless all of these keys are set, naming each that is not. */
  require(...keys: string[]): void;
  /** @internal */
  readonly "~support": BindingSupport;
}

export function createEnvironment(sources: PropertySource[]): Environment {
  const support: BindingSupport = {};
  return {
    sources,
    "~support": support,
    activeProfiles: [],
    defaultProfiles: ["default"],
    get: (key) => textOf(sources, key),
    bind: (prefix: string, schema: StandardSchema) => bind({ sources, "~support": support }, prefix, schema),
    origin(key) {
      const [winner, ...shadowed] = findAll(sources, key);
      return winner && toOrigin(winner, shadowed);
    },
    require(...keys) {
      const missing = keys.filter((key) => !findAll(sources, key).length).map(quote).join(", ");
      if (missing) fail("missing-key", `Required keys are not set: ${missing}`, "Set them in a file or a variable.");
    },
  };
}

export function textOf(sources: readonly PropertySource[], key: string): string | undefined {
  const property = findAll(sources, key)[0];
  return property && resolve(sources, property).text;
}

/** The profiles that files and conditions are matched against. */
export function acceptedProfiles(profiles: Pick<Environment, "activeProfiles" | "defaultProfiles">): readonly string[] {
  return profiles.activeProfiles.length ? profiles.activeProfiles : profiles.defaultProfiles;
}

function toOrigin(property: Property, shadowed: Property[]): Origin {
  const description = whereSet(property);
  const { layer, key, line } = property;
  const shadows = shadowed.map((lower) => toOrigin(lower, []));
  return { description, source: layer.name, key, line, shadows, toString: () => description };
}
