import { isVernalError, quote } from "../../base/errors.ts";
import { quoteLocation } from "../../base/secrets.ts";
import { bannerPath } from "../../config/banner.ts";
import { checkKeys, declared, ON_PLATFORM } from "../../config/keys.ts";
import { openFileStore } from "../../config/file-store.ts";
import {
  DEFAULT_LOCATION,
  extensionOf,
  filesAt,
  foldersAt,
  isFolder,
  type Location,
  parseLocations,
} from "../../config/locations.ts";
import { basenamesOf, messageFiles } from "../../config/message-files.ts";
import { type ConfigDocument, type ConfigStore, type Embedded, folderOf } from "../../config/store.ts";
import { checked, gather, STRINGS } from "../../environment/binding/read.ts";
import { findAll, hasBelow } from "../../environment/lookup.ts";
import { type PropertySource, sourceOfEntries } from "../../environment/property-source.ts";
import { currentHost } from "../../host/host.ts";
import { Logging } from "../../logging/logger.ts";
import { type Step, Timeline } from "../../startup/timeline.ts";
import { findPackage, type Project } from "../project.ts";
import { dependenciesOf } from "./modules.ts";
import { withinProject } from "./own-store.ts";
import type { Found } from "./scan.ts";
import { secretsIn } from "./secrets.ts";

export interface Config extends Embedded {
  /** The exports of `vernal/manifest` that make the sources which these files need. */
  readonly features: readonly Feature[];
  /** Where it looked: a file that comes to match one of these would be embedded. */
  readonly globs: readonly string[];
  /** The documents of the config files, without the messages. */
  readonly documents: readonly PropertySource[];
}

type Feature =
  | "anySchema"
  | "bannerFile"
  | "extendedSchemas"
  | "configResolver"
  | "profileDocuments"
  | "systemProperties";

export interface EmbedOptions {
  /** The names of the config files, without profile or extension. */
  readonly names: readonly string[];
  warn(message: string): void;
}

/** Reads the config files of every profile, what they import, the messages and the banner. No variable is consulted. */
export function embed(project: Project, found: Found, options: EmbedOptions): Promise<Config> {
  const { names, warn } = options;
  const host = currentHost();
  const sources = found.listed.flatMap(({ sources }) => sources);
  const logging = new Logging();
  logging.open(({ message }) => warn(message));
  const disk = openFileStore({ host, options: { cwd: project.root }, sources, log: logging.logger("vernal") });
  const store = withinProject(disk, project.root, warn);
  return new Timeline(host.now, false).measure("embed", async (step) => {
    const collector = new Collector(store, step, options);
    await collector.collect(DEFAULT_LOCATION, "", "");
    const { files, documents, profiles, globs } = collector;
    for (const [path, documents] of files) secretsIn(path, documents).forEach(warn);

    const values = (key: string) => findAll(documents, key).map(({ value }) => value);
    for (const basename of [undefined, ...values("vernal.messages.basename")].flatMap((value) => basenamesOf(value))) {
      if (isInside(basename)) globs.add(`${basename}{,_*}.properties`);
      for (const { path } of messageFiles(store, basename)) {
        if (isInside(path)) files.set(path, await store.read(path, "properties", step));
      }
    }
    const location = bannerPath(values("vernal.banner.location").at(-1));
    const banner = isInside(location) ? store.banner(location) : undefined;
    if (isInside(location)) globs.add(location);
    const asked = [...found.packages, ...project.dependencies].filter((name) => findPackage(name, project.root));
    return {
      extensions: store.extensions,
      files: [...files].map(([path, documents]) => ({ path, profile: profiles.get(path), documents })),
      features: [...loaderFor(documents, names), ...banner === undefined ? [] : ["bannerFile" as const]],
      documents: [...documents].reverse(),
      globs: [...globs],
      banner,
      packages: [...new Set([...asked, ...dependenciesOf(project).map(([name]) => name)])].sort(),
    };
  });
}

/** The least code that can choose among these documents. The core does it when only the files' names decide. */
function loaderFor(documents: readonly PropertySource[], names: readonly string[]): Config["features"] {
  const imports = ["vernal.config.import", ON_PLATFORM].some((key) => declared(documents, key));
  if (imports || `${names}` !== "application") return ["configResolver"];
  return hasBelow(documents, "vernal.config.activate") ? ["profileDocuments"] : [];
}

/** Follows every import, whatever profile or platform its document is for. */
class Collector {
  readonly files = new Map<string, readonly ConfigDocument[]>();
  /** For each file in a default location, the profile that it is named after. */
  readonly profiles = new Map<string, string>();
  /** Latest read first, which is roughly their precedence. */
  readonly documents: PropertySource[] = [];
  readonly globs = new Set<string>();
  readonly #store: ConfigStore;
  readonly #names: readonly string[];
  readonly #step: Step;
  readonly #warn: EmbedOptions["warn"];

  constructor(store: ConfigStore, step: Step, { names, warn }: EmbedOptions) {
    this.#warn = warn;
    this.#store = store;
    this.#names = names;
    this.#step = step;
  }

  async collect(group: string, base: string, place: string): Promise<void> {
    const added: [path: string, source: PropertySource][] = [];
    for (const location of parseLocations(group, base, place)) {
      if (location.isMount || !isInside(location.path)) {
        this.#warn(
          `${quoteLocation(location.text)} (${place}) is not embedded. With externalConfig() it is read at start.`,
        );
        continue;
      }
      if (!location.unknownPrefix) this.globs.add(this.#globOf(location));
      const files = [undefined, ...this.#profilesAt(location)].flatMap((profile) =>
        (filesAt(location, this.#store, { names: this.#names, profile }) ?? []).map((file) => ({ ...file, profile }))
      );
      if (place && !files.length) this.#noteEmpty(location, place);
      for (const { path, extension, profile = "" } of files) {
        if (this.files.has(path)) continue;
        const documents = await this.#store.read(path, extension, this.#step);
        this.files.set(path, documents);
        if (!place) this.profiles.set(path, profile);
        for (const source of documents.map((entries) => sourceOfEntries(path, entries))) {
          checkKeys(source, !!profile);
          added.push([path, source]);
        }
      }
    }
    for (const [, source] of added) this.documents.unshift(source);
    for (const [path, source] of added) {
      const mayBeInactive = hasBelow([source], "vernal.config.activate") || this.profiles.get(path) !== "";
      for (const imported of this.#importsOf(source)) {
        if (!mayBeInactive || this.#isUnderstood(imported, path)) await this.collect(imported, folderOf(path), path);
      }
    }
  }

  /** A location that Vernal cannot read stops only the starts at which its document applies. */
  #isUnderstood(group: string, place: string): boolean {
    try {
      return !!parseLocations(group, folderOf(place), place);
    } catch (error) {
      if (!isVernalError(error)) throw error;
      this.#warn(`${error.message}. A start at which that document applies will fail.`);
      return false;
    }
  }

  #globOf(location: Location): string {
    const { path, hint } = location;
    if (!isFolder(location)) return hint ? `${path}{,-*}` : path.replace(/(\.\w+)?$/, "{,-*}$1");
    return `${path}{${this.#names}}{,-*}.{${this.#store.extensions}}`;
  }

  /** A placeholder in a location is tried against each document, since any of them may be the one that applies. */
  #importsOf(source: PropertySource): Set<string> {
    if (!declared([source], "vernal.config.import")) return new Set();
    const read = (sources: PropertySource[]) => {
      try {
        return checked<string[]>(gather(sources, "vernal.config.import", STRINGS, { among: [source] })) ?? [];
      } catch {
        return undefined;
      }
    };
    const candidates = this.documents.map((other) => read([other, source, ...this.documents]));
    if (!candidates.some(Boolean)) {
      this.#warn(
        `An import in ${source.name} depends on a variable, so it is not embedded. With externalConfig() it is read at start.`,
      );
    }
    return new Set(candidates.flatMap((groups) => groups ?? []));
  }

  /** Whatever could be a profile's name in the names of the files at a location. */
  #profilesAt(location: Location): string[] {
    const entries = this.#foldersAt(location).flatMap((folder) => this.#store.list(folder, []) ?? []);
    const ending = location.hint ? "" : `.${extensionOf(location, this.#store)}`;
    const stems = isFolder(location)
      ? this.#names
      : [location.path.slice(folderOf(location.path).length, location.path.length - ending.length)];
    return stems.flatMap((stem) =>
      entries.filter((entry) => entry.startsWith(`${stem}-`))
        .map((entry) => entry.slice(stem.length + 1).replace(location.hint ? /$/ : /\.\w+$/, ""))
    );
  }

  #foldersAt({ path }: Location): string[] {
    return foldersAt(folderOf(path), (folder) => this.#store.list(folder, []));
  }

  #noteEmpty(location: Location, place: string): void {
    const folders = isFolder(location) ? this.#foldersAt(location) : [];
    for (const folder of folders) this.files.set(folder, []);
    if (location.unknownPrefix) {
      this.#warn(`${quote(`${location.unknownPrefix}:`)} (${place}) is not a kind of location that Vernal reads.`);
    } else if (!folders.length && !location.optional) {
      this.#warn(`${quoteLocation(location.text)} (${place}) was not found, so it is not embedded.`);
    }
  }
}

/** A file outside the project is the build machine's, and a `.env` file holds secrets under any name. */
function isInside(path: string): boolean {
  return !/^(\/|\.\.\/|\w:)|(^|\/)\.env(\.[^/]*)?$|\.env$/.test(path);
}
