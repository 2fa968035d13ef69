import { fail } from "../base/errors.ts";
import { read } from "../environment/binding/read.ts";
import { type Property, whereSet } from "../environment/layer.ts";
import { cursorsAt, findAll } from "../environment/lookup.ts";
import { splitKey } from "../environment/names.ts";
import type { PropertySource } from "../environment/property-source.ts";
import type { Shape } from "../environment/binding/shape.ts";

/** The keys under one prefix, with the means to say where each was set. */
export class Section {
  readonly prefix: string;
  readonly #sources: readonly PropertySource[];

  constructor(sources: readonly PropertySource[], prefix: string) {
    this.#sources = sources;
    this.prefix = prefix;
  }

  read<T = string>(name: string, shape: Shape = { type: "string" }): T | undefined {
    return read<T>(this.#sources, `${this.prefix}.${name}`, shape);
  }

  /** Whether a key is set, even to nothing. */
  has(name: string): boolean {
    return !!this.#find(name);
  }

  /** A key and its place, such as `server.port (application.yaml:3)`. */
  describe(name: string): string {
    const property = this.#find(name);
    return `${this.prefix}.${name}${property ? ` (${whereSet(property)})` : ""}`;
  }

  /** Stops the start. `problem` follows the key and its place, and must not quote a value that could be a secret. */
  refuse(name: string, problem: string, action: string): never {
    this.fail(`${this.describe(name)} ${problem}`, action);
  }

  fail(message: string, action: string): never {
    fail("invalid-settings", message, action);
  }

  /** The keys that are set here and are not among `known`, however either is spelt, each with its place. */
  others(known: readonly string[]): string[] {
    const expected = new Set(known.map((name) => letters(splitKey(`${this.prefix}.${name}`))));
    const found = cursorsAt(this.#sources, splitKey(this.prefix)).flatMap(({ branch }) => branch?.properties ?? []);
    const isEmptyPrefix = ({ parts, value }: Property) => !value && letters(parts) === letters([this.prefix]);
    return [...new Set(found)].filter((property) => !expected.has(letters(property.parts)) && !isEmptyPrefix(property))
      .map((property) => `${keyOf(property)} (${whereSet(property)})`);
  }

  #find(name: string): Property | undefined {
    const key = `${this.prefix}.${name}`;
    return findAll(this.#sources, key)[0] ?? findAll(this.#sources, `${key}[0]`)[0];
  }
}

/** What all spellings of a key share, and all items of a list. */
function letters(parts: readonly string[]): string {
  return parts.filter((part) => !/^\[\d+]$/.test(part)).join("").toLowerCase().replace(/[^a-z\d]/g, "");
}

function keyOf({ layer, key, parts }: Property): string {
  return layer.variables ? parts.join(".") : key;
}
