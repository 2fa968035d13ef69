import { extension, type Source } from "../base/source.ts";
import { sourceOfEntries } from "../environment/property-source.ts";
import { checkKeys } from "./keys.ts";
import { Disk } from "./disk.ts";
import { type DecodeValue, readDotenv } from "./formats/dotenv.ts";
import type { ReadDotenv } from "./store.ts";

/**
 * Reads `.env` and `.env.<profile>` at start. It is the part of `externalConfig()` that needs no YAML parser, for an
 * application built from a manifest.
 *
 * @example
 * ```ts
 * import { dotenvFiles } from "vernal";
 *
 * export const dotenv = dotenvFiles();
 * ```
 */
export function dotenvFiles(): Source {
  return extension("dotenv", dotenvReader());
}

export function dotenvReader(decode?: DecodeValue): ReadDotenv {
  return (name, input) => {
    const text = Disk.open(input)?.text(name);
    if (text === undefined) return undefined;
    const source = sourceOfEntries(name, readDotenv(text, name, decode), { variables: true });
    checkKeys(source, name !== ".env");
    return source;
  };
}
