import { fail } from "../base/errors.ts";
import { quoteLocation } from "../base/secrets.ts";
import { type ConfigStore, folderOf, normalise } from "./store.ts";

export const DEFAULT_LOCATION = "optional:./;./config/;./config/*/";

/** One place to look, such as `optional:file:./config/`. */
export interface Location {
  readonly text: string;
  readonly optional: boolean;
  /** A normalised path, or the whole of a `configtree:` or `env:` location. */
  readonly path: string;
  readonly isMount: boolean;
  /** The extension in a `file[.yaml]` hint. */
  readonly hint?: string;
  /** A prefix that Vernal has no reader for, such as `configserver`. */
  readonly unknownPrefix?: string;
}

/** A file that is there, and how to read it. */
export interface ConfigFile {
  readonly path: string;
  readonly extension: string;
}

/** Parses a group of locations separated by semicolons. One with no prefix is relative to `base`. */
export function parseLocations(group: string, base: string, place: string): Location[] {
  // Most starts have no other, and are spared compiling the patterns below.
  if (group === DEFAULT_LOCATION && !base) {
    return ["", "config/", "config/*/"].map((path) => ({ text: group, optional: true, path, isMount: false }));
  }
  return group.split(";").map((text) => text.trim()).filter(Boolean).map((text) => {
    const optional = group.startsWith("optional:") || text.startsWith("optional:");
    const target = text.replace(/^optional:/, "");
    if (/^(configtree|env):/.test(target)) return { text, optional, path: target, isMount: true };
    const [, prefix, written, hint] = /^(file:(?:\/\/)?|classpath\*?:\/?)?(.*?)(?:\[\.(\w+)])?$/s.exec(target)!;
    const path = normalise(prefix || /^([/\\]|\w:)/.test(written) ? written : base + written);
    const unknownPrefix = prefix ? undefined : /^[\w+.-]{2,}(?=:)/.exec(written)?.[0];
    if (unknownPrefix && !optional) invalidLocation(unknownPrefix, place, "is not a known prefix");
    if (unknownPrefix) return { text, optional, path, isMount: false, unknownPrefix };
    if (!/^[^*]*(\*\/[^*/]*)?$/.test(path)) invalidLocation(text, place, "may have one wildcard, as its last folder");
    return { text, optional, path, isMount: false, hint };
  });
}

export function invalidLocation(text: string, place: string, why: string): never {
  fail(
    "invalid-config-location",
    `The config location ${quoteLocation(text)} ${why} (${place})`,
    "Write a folder as config/ or config/*/, and a file as name.yaml or, with a hint, name[.yaml].",
  );
}

export function isFolder({ path }: Location): boolean {
  return path === folderOf(path);
}

/** The extension that a file location is read by, if the store knows it. */
export function extensionOf({ path, hint }: Location, store: ConfigStore): string | undefined {
  return store.extensions.find((extension) => (hint ? `.${hint}` : path).toLowerCase().endsWith(`.${extension}`));
}

/** The folder itself, or with a wildcard each one below it in alphabetical order. Kubernetes hides its own behind `..`. */
export function foldersAt(folder: string, list: (folder: string) => readonly string[] | undefined): string[] {
  if (!folder.endsWith("*/")) return list(folder) ? [folder] : [];
  const parent = folder.slice(0, -2);
  const names = (list(parent) ?? []).filter((name) => name.endsWith("/") && !name.startsWith(".."));
  return names.map((name) => name.slice(0, -1)).sort().map((name) => `${parent}${name}/`);
}

/** The files at a location, lowest precedence first; `undefined` if the location is not there at all. */
export function filesAt(
  location: Location,
  store: ConfigStore,
  { names, profile }: { names: readonly string[]; profile?: string },
): ConfigFile[] | undefined {
  const suffix = profile ? `-${profile}` : "";
  const folder = folderOf(location.path);
  const wanted: [stem: string, ending: string, extension: string][] = [];
  if (isFolder(location)) {
    for (const name of names) for (const type of store.extensions) wanted.push([name + suffix, `.${type}`, type]);
  } else {
    const type = extensionOf(location, store);
    if (!type) return undefined;
    const ending = location.hint ? "" : `.${type}`;
    wanted.push([location.path.slice(folder.length, location.path.length - ending.length) + suffix, ending, type]);
  }
  const list = (folder: string) => store.list(folder, wanted.map(([stem, ending]) => stem + ending));
  const listings = foldersAt(folder, list).map((folder) => ({ folder, entries: list(folder) ?? [] }));
  const files: ConfigFile[] = [];
  for (const [stem, ending, extension] of listings.length ? wanted : []) {
    for (const { folder, entries } of listings) {
      for (const entry of entries) {
        if (entry.startsWith(stem) && entry.slice(stem.length).toLowerCase() === ending) {
          files.push({ path: folder + entry, extension });
        }
      }
    }
  }
  return (isFolder(location) ? listings : files).length ? files : undefined;
}
