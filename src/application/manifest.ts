/**
 * What a generated `vernal.manifest.ts` imports. Users import this path by URL, so it stays; the code is in `boot/`.
 *
 * @module
 */
export {
  anySchema,
  type Application,
  bannerFile,
  configResolver,
  extendedSchemas,
  hostedManifest,
  type Manifest,
  manifest,
  openManifest,
  outermost,
  profileDocuments,
  sourcesIn,
  standalone,
  systemProperties,
  whileUnbundled,
} from "../boot/manifest.ts";
