import { extension } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { bindingSupports } from "./bind.ts";
import { composites } from "./composites.ts";
import { translate } from "./libraries/translate.ts";
import { nearMiss } from "./near-miss.ts";

/**
 * Binds valibot's `union`, `variant`, `intersect`, `lazy`, `nullable`, `nullish` and `fallback`. A manifest has it only
 * if the application's code has one of them.
 *
 * @example
 * ```ts
 * import { compositeSchemas, openManifest } from "vernal/manifest";
 *
 * export default openManifest({ format: 3, sources: [compositeSchemas()], extensions: [], files: [], packages: [] });
 * ```
 */
export function compositeSchemas(): Source {
  return extension(bindingSupports, { composites: composites() });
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
  return extension(bindingSupports, { composites: composites(), translate });
}

/** Has the error for a missing key point to a misspelt one. For files in a manifest, the build has done that already. */
export function spellingHints(): Source {
  return extension(bindingSupports, { nearMiss });
}
