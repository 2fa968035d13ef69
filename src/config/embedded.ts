import { fail } from "../base/errors.ts";
import { quoteLocation } from "../base/secrets.ts";
import { extensionsOf } from "../base/extension.ts";
import { read, STRINGS } from "../environment/binding/read.ts";
import { hasBelow } from "../environment/lookup.ts";
import { type PropertySource, sourceOfEntries } from "../environment/property-source.ts";
import type { Logger } from "../logging/logger.ts";
import { settleProfiles } from "./profiles.ts";
import { type ConfigInput, embeddedConfig, type LoadOptions } from "./store.ts";

/** Loads files whose documents import nothing and all apply. The build has ranked them, so only the profiles are left. */
export function loadRanked(input: ConfigInput, options: LoadOptions): void {
  const { environment, environment: { sources } } = input;
  let highest = options.floor;
  const add = (profile: string) =>
    documentsOf(input, profile).forEach((source) => {
      sources.splice(sources.includes(highest) ? sources.indexOf(highest) : sources.length, 0, source);
      highest = source;
    });
  refuseLocations(input);
  add("");
  settleProfiles(environment, options).forEach(add);
}

/** The embedded documents of one profile's files, or with no name those of the plain files, lowest first. */
export function documentsOf({ sources }: ConfigInput, wanted: string): PropertySource[] {
  const files = extensionsOf(embeddedConfig, sources).at(0)?.files ?? [];
  return files.filter(({ profile }) => profile === wanted)
    .flatMap(({ path, documents }) => documents.map((entries) => sourceOfEntries(path, entries)));
}

/** Without the resolver, a location that is named at start cannot be followed. */
export function refuseLocations({ environment: { sources }, log }: ConfigInput): void {
  if (!hasBelow(sources, "vernal.config")) return;
  ["name", "location", "additional-location", "import"].forEach((name) => {
    const place = `vernal.config.${name}`;
    read<string[]>(sources, place, STRINGS)?.forEach((text) => {
      if (text !== "application") {
        notEmbedded(text, place, text.startsWith("optional:") || ignoresMissing(sources), log);
      }
    });
  });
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
