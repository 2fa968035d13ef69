// What a generated `vernal.manifest.ts` imports. Users do not call it themselves.
import { inOwnProcess } from "../application/process.ts";
import { type Application, createApplication } from "../application/run.ts";
import { fail } from "../base/errors.ts";
import { extension } from "../base/extension.ts";
import type { Sources } from "../base/source.ts";
import { profileDocuments } from "../config/activation.ts";
import { bannerFile } from "../config/banner.ts";
import { type Embedded, embeddedConfig } from "../config/store.ts";
import { systemProperties } from "../config/system-properties.ts";
import { anySchema, spellingHints } from "../environment/binding/features.ts";
import { server } from "../server/server.ts";
import { olderCopyGuard } from "./older-copy.ts";

export { whileUnbundled } from "./development/unbundled.ts";
export { outermost, sourcesIn } from "./lists.ts";
export { configResolver } from "../config/config-data.ts";
export { extendedSchemas } from "../environment/binding/features.ts";
export { anySchema, bannerFile, profileDocuments, systemProperties };
export type { Application };

/** What `vernal build` found. */
export interface Manifest<Format extends 1 | 2 | 3 = 1> extends Embedded {
  /** The version of this shape. Its sources include what the files need from format 2, and the schemas from 3. */
  readonly format: Format;
  /** The package's name. */
  readonly name?: string;
  /** The package's version. */
  readonly version?: string;
  /** The sources of the application, then those of its dependencies. */
  readonly sources: Sources;
}

/**
 * Makes an application for a host that hands it requests. It needs no file system and no parser, and has no server.
 *
 * @example
 * ```ts
 * import { openManifest } from "vernal/manifest";
 *
 * export const hosted = openManifest({ format: 3, sources: [], extensions: ["yaml"], files: [], packages: [] });
 * ```
 */
export function openManifest(found: Manifest<3>): Application {
  const { format, name, version, sources } = found;
  if (format !== 3) {
    fail("invalid-manifest", `The manifest has the unknown format ${format}`, "Upgrade Vernal, or run vernal build.");
  }
  return createApplication({ name, version, sources: [sources, extension(embeddedConfig, found)] });
}

/**
 * The same application in a process of its own: with a server for its routes, a shutdown hook and keep-alive.
 *
 * @example
 * ```ts
 * import { openManifest, standalone } from "vernal/manifest";
 *
 * export default standalone(openManifest({ format: 3, sources: [], extensions: [], files: [], packages: [] }));
 * ```
 */
export function standalone(hosted: Application): Application {
  return inOwnProcess(hosted, server());
}

/**
 * Opens a manifest of format 2, which left it to Vernal to bring everything that its schemas might need.
 *
 * @example
 * ```ts
 * import { hostedManifest } from "vernal/manifest";
 *
 * export const hosted = hostedManifest({ format: 2, sources: [], extensions: ["yaml"], files: [], packages: [] });
 * ```
 */
export function hostedManifest(found: Manifest<2>): Application {
  if (found.format !== 2) {
    fail("invalid-manifest", `The manifest has format ${found.format}, not 2`, "Upgrade Vernal, or run vernal build.");
  }
  return openManifest({
    ...found,
    format: 3,
    sources: [found.sources, anySchema(), spellingHints(), systemProperties(), olderCopyGuard(found.sources)],
  });
}

/**
 * Opens a manifest of format 1, which left it to Vernal to bring everything that its files might need.
 *
 * @example
 * ```ts
 * import { manifest } from "vernal/manifest";
 *
 * export default manifest({ format: 1, sources: [], extensions: ["yaml"], files: [], packages: [] });
 * ```
 */
export function manifest(found: Manifest): Application {
  if (found.format !== 1) {
    fail("invalid-manifest", `The manifest has format ${found.format}, not 1`, "Upgrade Vernal, or run vernal build.");
  }
  return standalone(
    hostedManifest({ ...found, format: 2, sources: [found.sources, profileDocuments(), bannerFile()] }),
  );
}
