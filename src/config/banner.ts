import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { resolve } from "../environment/placeholders.ts";
import { propertyOf } from "../environment/layer.ts";
import { bannerReaders, type ConfigInput } from "./store.ts";
import { openStores } from "./stores.ts";

/**
 * Prints `banner.txt`, with its placeholders resolved, in place of the built-in banner. A manifest has it only if there
 * is such a file.
 *
 * @example
 * ```ts
 * import { bannerFile, openManifest } from "vernal/manifest";
 *
 * export default openManifest({
 *   format: 3,
 *   sources: [bannerFile()],
 *   banner: "Shop ${application.version}",
 *   extensions: [],
 *   files: [],
 *   packages: [],
 * });
 * ```
 */
export function bannerFile(): Source {
  return extension(bannerReaders, readBanner);
}

/** The file that `vernal.banner.location` names. The build and the run must agree on it. */
export function bannerPath(location = "banner.txt"): string {
  return location.trim().replace(/^(file:|classpath:\/?)/, "");
}

function readBanner(input: ConfigInput): string | undefined {
  const { environment } = input;
  const location = bannerPath(environment.get("vernal.banner.location"));
  const text = openStores(input).reduceRight<string | undefined>(
    (text, store) => text ?? store.banner(location),
    undefined,
  );
  // As in Spring, a placeholder that does not resolve stays as it is, and its colour codes print nothing.
  return text?.trimEnd().replace(/\$\{[^{}]*}/g, (placeholder) => {
    const key = placeholder.replace(/^\$\{application\./, "${vernal.application.").replace(/\.title\b/, ".name");
    try {
      return resolve(environment.sources, propertyOf([location, key], environment.sources[0]["~layer"])).text;
    } catch {
      return placeholder.startsWith("${Ansi") ? "" : placeholder;
    }
  });
}
