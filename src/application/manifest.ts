/**
 * What a generated `vernal.manifest.ts` imports. You do not call it yourself.
 *
 * @module
 */
import { fail } from "../base/errors.ts";
import { extension, type Sources } from "../base/source.ts";
import { type Embedded, embeddedStore } from "../config/embedded.ts";
import type { OpenStore } from "../config/store.ts";
import { type Application, createApplication } from "./run.ts";

export { configResolver } from "../config/config-data.ts";
export type { Application };

/** What `vernal build` found. */
export interface Manifest extends Embedded {
  /** The version of this shape. */
  readonly format: 1;
  /** The package's name. */
  readonly name?: string;
  /** The package's version. */
  readonly version?: string;
  /** The sources of the application, then those of its dependencies. */
  readonly sources: Sources;
}

/**
 * Makes an application that needs no file system and no parser.
 *
 * @example
 * ```ts
 * import { manifest } from "vernal/manifest";
 *
 * export default manifest({ format: 1, sources: [], extensions: ["yaml"], files: [], packages: [] });
 * ```
 */
export function manifest(found: Manifest): Application {
  const { format, name, version, sources } = found;
  if (format !== 1) {
    fail("invalid-manifest", `The manifest has format ${format}, not 1`, "Upgrade Vernal, or run vernal build.");
  }
  const store = extension<OpenStore>("configStore", () => embeddedStore(found), { order: 0 });
  return createApplication({ name, version, sources: [sources, store] });
}
