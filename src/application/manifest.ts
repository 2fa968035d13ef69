/**
 * What a generated `vernal.manifest.ts` imports. Users import this path by URL, so it stays; the code is in `boot/`.
 *
 * @module
 */
export {
  type Application,
  bannerFile,
  configResolver,
  hostedManifest,
  type Manifest,
  manifest,
  profileDocuments,
  standalone,
} from "../boot/manifest.ts";
