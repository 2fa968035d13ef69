import { extension } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { bindingSupports } from "./bind.ts";
import { extendedBinding } from "./extended/extended.ts";
import { translate } from "./libraries/translate.ts";
import { nearMiss } from "./near-miss.ts";

/**
 * Binds valibot's less common kinds of schema: unions, variants, intersections, dates, bigints, strict and open objects,
 * and what is lazy, untyped, nullable or has a fallback. A manifest has it only if the application's code has one of them.
 *
 * @example
 * ```ts
 * import { extendedSchemas, openManifest } from "vernal/manifest";
 *
 * export default openManifest({ format: 3, sources: [extendedSchemas()], extensions: [], files: [], packages: [] });
 * ```
 */
export function extendedSchemas(): Source {
  return extension(bindingSupports, { extended: extendedBinding() });
}

/**
 * Binds every kind of schema, of valibot and of any other Standard Schema library. A manifest has it only if the
 * application's code uses such a library.
 *
 * @example
 * ```ts
 * import { anySchema } from "vernal/manifest";
 *
 * export const schemas = anySchema();
 * ```
 */
export function anySchema(): Source {
  return extension(bindingSupports, { extended: extendedBinding(), translate });
}

/** Has the error for a missing key point to a misspelt one. For files in a manifest, the build has done that already. */
export function spellingHints(): Source {
  return extension(bindingSupports, { nearMiss });
}
