import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { BOOLEAN, read } from "../environment/binding/read.ts";
import { addInlineJson } from "../environment/inline-json.ts";
import { insertBelow, sourceOfEntries } from "../environment/property-source.ts";
import { checkKeys } from "./keys.ts";
import { Disk } from "./disk.ts";
import { assignmentsIn, type DecodeValue, readDotenv } from "./formats/dotenv.ts";
import { warnOfChangedSecret } from "./formats/entries.ts";
import { dropPreloaded } from "./preloaded.ts";
import { dotenvReaders, type ReadDotenv } from "./store.ts";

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
  return extension(dotenvReaders, dotenvReader());
}

export function dotenvReader(decode?: DecodeValue): ReadDotenv {
  return (input) => {
    const { sources } = input.environment;
    if (read(sources, "vernal.config.dotenv", BOOLEAN) === false) return undefined;
    const disk = Disk.open(input);
    const add = (name: string) => {
      const text = disk?.text(name);
      if (text === undefined) return;
      const entries = readDotenv(text, name, decode);
      for (const entry of entries) warnOfChangedSecret(entry, name, input.log);
      const source = sourceOfEntries(name, entries, { variables: true });
      checkKeys(source, name !== ".env");
      if (disk && !input.options.env) dropPreloaded(input, disk, assignmentsIn(text, name));
      insertBelow(sources, "variables", source);
      addInlineJson(sources);
    };
    add(".env");
    return (profiles) => profiles.forEach((profile) => add(`.env.${profile}`));
  };
}
