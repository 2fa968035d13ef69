import { bootstrapInitializer } from "../../application/extensions.ts";
import { type ApplicationOptions, withOverrides } from "../../application/options.ts";
import type { Application } from "../../application/run.ts";
import { messageOf } from "../../base/errors.ts";
import { openFiles } from "../../host/files.ts";
import { detectRuntime } from "../../host/globals.ts";
import { fingerprintsOf, type Inputs, isModule } from "./fingerprints.ts";
import { reloadable } from "./reload.ts";

/** What a manifest was built from. */
interface Built extends Inputs {
  /** The manifest's own file name, and the way from its folder to the project's. */
  readonly manifest: string;
  readonly root: string;
  readonly fingerprints: Readonly<Record<string, string>>;
}

const MOST_NAMED = 5;

/**
 * Has an application warn when its manifest is stale, and close its earlier context on a hot reload. A manifest marks
 * this call as pure and drops its result, so a bundler leaves out the call and all the code behind it.
 *
 * @example
 * ```ts
 * import { openManifest, whileUnbundled } from "vernal/manifest";
 *
 * const hosted = openManifest({ format: 3, sources: [], extensions: [], files: [], packages: [] });
 * const inputs = { include: ["src/**"], exclude: [], config: ["application*.yaml"] };
 * whileUnbundled(hosted, import.meta, { manifest: "vernal.manifest.ts", root: ".", ...inputs, fingerprints: {} });
 * ```
 */
export function whileUnbundled(hosted: Application, meta: object, built: Built): void {
  const { url = "" } = meta as { url?: string };
  if (!url.startsWith("file:") || !decodeURIComponent(new URL(url).pathname).endsWith(`/${built.manifest}`)) return;
  const root = decodeURIComponent(new URL(`${built.root}/`, url).pathname).replace(/^\/(?=\w:)/, "");
  let warnings: string[] | undefined;
  const check = bootstrapInitializer((_, { log }) => {
    for (const warning of warnings ??= staleness(root, built)) log.warn(warning);
  }, { order: -Number.MAX_VALUE });
  const { run, main } = reloadable({ ...hosted }, { file: url });
  const checked = (overrides: ApplicationOptions = {}) => withOverrides(overrides, { sources: check });
  Object.assign(hosted, {
    run: (overrides?: ApplicationOptions) => run(checked(overrides)),
    main: (overrides?: ApplicationOptions) => main(checked(overrides)),
  });
}

/** Where Deno does not let the project be read, nothing is asked and nothing is said. */
function staleness(root: string, { fingerprints: before, ...built }: Built): string[] {
  const files = openFiles(detectRuntime(), root);
  if (!files?.mayRead("")) return [];
  try {
    const now = fingerprintsOf(files, built);
    const paths = Object.keys({ ...before, ...now }).filter((path) => before[path] !== now[path]);
    if (!paths.length) return [];
    const named = paths.slice(0, MOST_NAMED).map((path) =>
      `${path} was ${!files.stat(path) ? "removed" : before[path] ? "changed" : "added"}`
    );
    if (paths.length > MOST_NAMED) named.push(`and ${paths.length - MOST_NAMED} more`);
    const verdict = paths.every(isModule) ? "may be stale" : "is stale";
    return [`${built.manifest} ${verdict}: ${named.join(", ")}. Run vernal build, or work with vernal dev.`];
  } catch (error) {
    return [`Cannot tell whether ${built.manifest} is up to date: ${messageOf(error)}`];
  }
}
