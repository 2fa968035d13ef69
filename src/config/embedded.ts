import { fail } from "../base/errors.ts";
import { quoteLocation } from "../base/secrets.ts";
import { read, STRINGS } from "../environment/binding.ts";
import type { Environment } from "../environment/environment.ts";
import { hasBelow } from "../environment/lookup.ts";
import { type PropertySource, sourceOfEntries } from "../environment/property-source.ts";
import type { Logger } from "../logging/logger.ts";
import { Activation, type Candidate, type LoadOptions } from "./activation.ts";
import type { ConfigStore, EmbeddedFile } from "./store.ts";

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

export function embeddedStore({ extensions, files, banner, packages }: Embedded): ConfigStore {
  return {
    extensions,
    files,
    list(folder) {
      const below = files.filter(({ path }) => path.startsWith(folder));
      const names = below.map(({ path }) => path.slice(folder.length).replace(/\/.*/s, "/"));
      return names.length || !folder ? [...new Set(names)].filter(Boolean) : undefined;
    },
    read: (wanted) => files.find(({ path }) => path === wanted)!.documents,
    banner: () => banner,
    isInstalled: (name) => packages.includes(name),
  };
}

/** Loads files that import nothing. The build has found and ranked them, so all that is left is to choose by profile. */
export function loadRanked(environment: Environment, options: LoadOptions): void {
  if (hasBelow(environment.sources, "vernal", "config")) refuseLocations(environment.sources, options.log);
  const documents: Candidate[] = [];
  const activation = new Activation(environment, options, () => documents);
  const add = (wanted: string) => {
    for (const { path, profile, documents: all } of options.stores[0]?.files ?? []) {
      if (profile === wanted) {
        for (const entries of all) documents.unshift({ source: sourceOfEntries(path, entries) });
      }
    }
  };
  add("");
  activation.settleProfiles().forEach(add);
  for (const document of documents) document.isActive = activation.suitsProfiles(document);
  activation.apply();
}

function refuseLocations(sources: readonly PropertySource[], log: Logger): void {
  for (const name of ["name", "location", "additional-location", "import"]) {
    const place = `vernal.config.${name}`;
    for (const text of read<string[]>(sources, place, STRINGS) ?? []) {
      if (text !== "application") {
        notEmbedded(text, place, text.startsWith("optional:") || ignoresMissing(sources), log);
      }
    }
  }
}

export function ignoresMissing(sources: readonly PropertySource[]): boolean {
  return read(sources, "vernal.config.on-not-found", { type: "picklist", options: ["fail", "ignore"] }) === "ignore";
}

/** Even an optional location gets a warning, since its file may well be there. */
export function notEmbedded(location: string, place: string, isOptional: boolean, log: Logger): void {
  const message = `The config location ${quoteLocation(location)} is not in the manifest (${place})`;
  const action = "Add externalConfig() to the sources to read files, config trees and env: imports at start.";
  if (!isOptional) fail("config-not-found", message, action);
  log.warn(`${message}. ${action}`);
}
