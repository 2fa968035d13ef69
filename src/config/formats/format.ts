import type { Awaitable } from "../../base/async.ts";
import { isVernalError, messageOf } from "../../base/errors.ts";
import { extension, type ExtensionPoint } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { entriesOf } from "../../environment/property-source.ts";
import type { Step } from "../../startup/timeline.ts";
import type { ConfigDocument } from "../store.ts";
import { malformed, reasonOf } from "./text.ts";

export interface Format {
  readonly extensions: readonly string[];
  read(text: string, path: string, step: Step): Awaitable<ConfigDocument[]>;
}

export const configFormats: ExtensionPoint<Format> = { kind: "configFormat" };

/** A kind of config file. */
export interface ConfigFormatOptions {
  /** Its extensions, such as `toml`. Naming a built-in one replaces that reader. */
  readonly extensions: readonly string[];
  /** Turns a file's text into an object, or into a list of them if it has several documents. */
  parse(text: string, path: string): Awaitable<object | readonly object[]>;
}

/**
 * Teaches Vernal another kind of config file.
 *
 * @example
 * ```ts
 * import { configFormat } from "vernal";
 *
 * export const query = configFormat({
 *   extensions: ["query"],
 *   parse: (text) => Object.fromEntries(new URLSearchParams(text.trim())),
 * });
 * ```
 */
export function configFormat({ extensions, parse }: ConfigFormatOptions): Source {
  return extension(configFormats, {
    extensions: extensions.map((name) => name.replace(/^\./, "").toLowerCase()),
    async read(text, path) {
      try {
        return [await parse(text, path)].flat().map((document) => entriesOf(document, path));
      } catch (error) {
        if (isVernalError(error)) throw error;
        const line = Number(/line (\d+)/.exec(messageOf(error))?.[1]);
        malformed(path, line, reasonOf(messageOf(error)), "Correct the file.");
      }
    },
  });
}
