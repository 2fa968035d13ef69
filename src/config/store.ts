import type { Awaitable } from "../base/async.ts";
import type { Source } from "../base/source.ts";
import type { ConfigEntry, PropertySource } from "../environment/property-source.ts";
import type { Host } from "../host/host.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";

/** One document of a config file, flattened. */
export type ConfigDocument = readonly ConfigEntry[];

/** A file in a manifest. A path that ends in a slash is a folder with nothing to embed. */
export interface EmbeddedFile {
  /** From the project's folder. */
  readonly path: string;
  /** Set on a file in a default location: the profile that it is named after, or empty for a plain one. */
  readonly profile?: string;
  /** Its documents, flattened. */
  readonly documents: readonly ConfigDocument[];
}

/** Somewhere that config files are kept: the disk, or a manifest. Paths are normalised and folders end in a slash. */
export interface ConfigStore {
  /** The extensions that it can read, lowest precedence first. */
  readonly extensions: readonly string[];
  /** All of its files, if it is a manifest. */
  readonly files?: readonly EmbeddedFile[];
  /** What is in a folder. Where it may not list the folder, it says which of the `wanted` names are there. */
  list(folder: string, wanted: readonly string[]): readonly string[] | undefined;
  read(path: string, extension: string, step: Step): Awaitable<readonly ConfigDocument[]>;
  /** What a `configtree:` or `env:` location holds, lowest first; `undefined` if it is not there. */
  mount?(location: string, sources: readonly PropertySource[], step: Step): Promise<PropertySource[] | undefined>;
  banner(location: string): string | undefined;
  isInstalled(packageName: string): boolean;
}

/** What a store, or a `.env` reader, is opened with. */
export interface StoreInput {
  readonly host: Host;
  readonly cwd: string | undefined;
  readonly log: Logger;
  readonly sources: readonly Source[];
}

/** The value of a `configStore` source. */
export type OpenStore = (input: StoreInput) => ConfigStore | undefined;

/** The value of a `dotenv` source. */
export type ReadDotenv = (name: string, input: StoreInput) => PropertySource | undefined;

/** Resolves `.` and `..`, so that one file has one path. The working directory is the empty path. */
export function normalise(path: string): string {
  const kept: string[] = [];
  const parts = path.split(/[/\\]/);
  parts.forEach((part, index) => {
    if (part === ".." && kept.at(-1) && kept.at(-1) !== "..") kept.pop();
    else if (part !== "." && (part || !index || index === parts.length - 1)) kept.push(part);
  });
  return kept.join("/");
}

/** The file that `vernal.banner.location` names. The build and the run must agree on it. */
export function bannerPath(location = "banner.txt"): string {
  return location.replace(/^(file:|classpath:\/?)/, "");
}

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}
