import type { Awaitable } from "../base/async.ts";
import type { ExtensionPoint } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { Environment } from "../environment/environment.ts";
import type { ConfigEntry } from "../environment/layer.ts";
import type { PropertySource } from "../environment/property-source.ts";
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

/** What `vernal build` read from the project, parsed. */
export interface Embedded {
  /** The extensions that the build could read, lowest precedence first. */
  readonly extensions: readonly string[];
  /** The files, lowest precedence first. */
  readonly files: readonly EmbeddedFile[];
  /** The text of the banner file. */
  readonly banner?: string;
  /** The packages that were installed. */
  readonly packages: readonly string[];
}

/** Somewhere that config files are kept: the disk, or a manifest. Paths are normalised and folders end in a slash. */
export interface ConfigStore {
  /** The extensions that it can read, lowest precedence first. */
  readonly extensions: readonly string[];

  /** What is in a folder. Where it may not list the folder, it says which of the `wanted` names are there. */
  list(folder: string, wanted: readonly string[]): readonly string[] | undefined;
  read(path: string, extension: string, step: Step): Awaitable<readonly ConfigDocument[]>;
  /** What a `configtree:` or `env:` location holds, lowest first; `undefined` if it is not there. */
  mount?(location: string, sources: readonly PropertySource[], step: Step): Promise<PropertySource[] | undefined>;
  banner(location: string): string | undefined;
  isInstalled(packageName: string): boolean;
}

/** As much of a run as a store is opened with. */
export interface StoreInput {
  readonly host: Host;
  readonly options: { readonly cwd?: string; readonly env?: unknown };
  readonly log: Logger;
  readonly sources: readonly Source[];
}

/** As much of a run as configuration is loaded with. */
export interface ConfigInput extends StoreInput {
  readonly environment: Environment;
}

export interface LoadOptions {
  /** The source that config files go in just above. */
  readonly floor: PropertySource;
  /** Profiles that the application's options switch on. */
  readonly profiles: readonly string[];
  readonly step: Step;
  /** Called once the profiles are known, before their files are read. */
  onProfiles?(accepted: readonly string[]): void;
}

/** Adds the config files to an environment and sets its profiles. */
export type LoadConfig = (input: ConfigInput, options: LoadOptions) => unknown;

export type OpenStore = (input: StoreInput) => ConfigStore;

/** Adds `.env` to the environment, and returns what adds the profiles' files. */
export type ReadDotenv = (input: ConfigInput) => LoadOptions["onProfiles"];

export type ReadBanner = (input: ConfigInput) => string | undefined;

export const embeddedConfig: ExtensionPoint<Embedded> = { kind: "embedded" };
export const systemLayers: ExtensionPoint<(input: StoreInput) => PropertySource> = { kind: "systemLayer" };
export const configLoaders: ExtensionPoint<LoadConfig> = { kind: "configLoader" };
export const configStores: ExtensionPoint<OpenStore> = { kind: "configStore" };
export const dotenvReaders: ExtensionPoint<ReadDotenv> = { kind: "dotenv" };
export const bannerReaders: ExtensionPoint<ReadBanner> = { kind: "banner" };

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

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}
