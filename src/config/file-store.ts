import { fail, quote } from "../base/errors.ts";
import { extension, extensionsOf } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { spellingHints } from "../environment/binding/features.ts";
import { exceeded, MAX_NESTING } from "../environment/limits.ts";
import { findAll } from "../environment/lookup.ts";
import type { ConfigEntry } from "../environment/layer.ts";
import { type PropertySource, sourceOfEntries } from "../environment/property-source.ts";
import type { Step } from "../startup/timeline.ts";
import { bannerFile } from "./banner.ts";
import { configResolver } from "./config-data.ts";
import { Disk } from "./disk.ts";
import { dotenvFiles } from "./dotenv-files.ts";
import { checkEntry, warnOfQuotes } from "./formats/entries.ts";
import { configFormats, type Format } from "./formats/format.ts";
import { readJson } from "./formats/json.ts";
import { readProperties } from "./formats/properties.ts";
import { cleanText } from "./formats/text.ts";
import { readYaml } from "./formats/yaml.ts";
import { foldersAt, invalidLocation } from "./locations.ts";
import { type ConfigStore, configStores, normalise, type StoreInput } from "./store.ts";
import { systemProperties } from "./system-properties.ts";

/**
 * Reads configuration from the machine at start: files, `.env`, config trees and `env:` imports. An application that
 * is not built from a manifest has it already. One that is gets them on top of the embedded files.
 *
 * @example
 * ```ts
 * import { externalConfig } from "vernal";
 *
 * export const external = externalConfig();
 * ```
 */
export function externalConfig(): Source[] {
  return [
    extension(configStores, openFileStore),
    configResolver(),
    dotenvFiles(),
    bannerFile(),
    systemProperties(),
    spellingHints(),
  ];
}

export function openFileStore(input: StoreInput): ConfigStore {
  const disk = Disk.open(input);
  const { cwd } = input.options;
  if (cwd && disk?.files.mayRead("") && !disk.has("")) {
    fail("config-not-found", `The working directory ${quote(cwd)} does not exist`, "Correct the cwd option.");
  }
  const custom = extensionsOf(configFormats, input.sources);
  const formats: Format[] = [
    ...custom,
    { extensions: ["json"], read: readJson },
    { extensions: ["yaml", "yml"], read: readYaml },
    { extensions: ["properties"], read: readProperties },
  ];
  const parse = async (text: string, path: string, extension: string, step: Step) => {
    const format = formats.find(({ extensions }) => extensions.includes(extension)) ??
      invalidLocation(path, "its hint", "has no known extension");
    const documents = (await format.read(text, path, step)).filter((entries) => entries.length);
    for (const entries of documents) for (const entry of entries) checkEntry(entry, path, input.log);
    if (format.read === readProperties) { for (const entry of documents.flat()) warnOfQuotes(entry, path, input.log); }
    return documents;
  };
  return {
    // A format that replaces a built-in one keeps its rank.
    extensions: [...new Set(formats.flatMap(({ extensions }) => extensions).reverse())].reverse(),
    list: (folder, wanted) => disk?.list(folder, wanted),
    read(path, extension, step) {
      const text = disk!.text(path) ??
        fail("config-unreadable", `${quote(path)} is a broken link`, "Repair or remove it.");
      return parse(text, path, extension, step);
    },
    async mount(location, sources, step) {
      if (!location.startsWith("env:")) return disk && readTrees(disk, location);
      const [, name, hint = "properties"] = /^env:(.*?)(?:\[\.(\w+)])?$/s.exec(location)!;
      const text = findAll(sources.filter((source) => source["~layer"].variables), name)[0]?.value;
      if (text === undefined) return undefined;
      const documents = await parse(cleanText(text), `env:${name}`, hint.toLowerCase(), step);
      return documents.map((entries) => sourceOfEntries(`env:${name}`, entries));
    },
    banner: (path) => disk?.has(path) ? disk.text(path) : undefined,
    isInstalled: (name) => !!disk && isInstalled(disk, name),
  };
}

/** A config tree's keys are its files' paths, and its values their contents. All count as secrets. */
function readTrees(disk: Disk, location: string): PropertySource[] | undefined {
  const path = normalise(location.slice("configtree:".length));
  if (!/^([^*]*\/|([^*]*\/)?\*\/|)$/.test(path)) invalidLocation(location, "a config tree", "must end in / or */");
  const roots = foldersAt(path, (folder) => disk.list(folder));
  const entriesIn = (root: string, below: string, depth: number): ConfigEntry[] => {
    if (depth > MAX_NESTING) exceeded(location, "nesting", MAX_NESTING);
    return (disk.list(root + below) ?? []).filter((name) => !name.startsWith("..")).flatMap((name) => {
      if (name.endsWith("/")) return entriesIn(root, below + name, depth + 1);
      const bytes = disk.bytes(root + below + name);
      // Not decoded strictly: a key store may be mounted beside the passwords, and must not stop the start.
      const encoding = bytes?.[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
      const text = new TextDecoder(encoding).decode(bytes).replace(/^([^\n]*?)\r?\n$/, "$1");
      return bytes ? [[(below + name).replaceAll("/", "."), text] as const] : [];
    });
  };
  const sources = roots.map((root) =>
    sourceOfEntries(`configtree:${root}`, entriesIn(root, "", 0), { secret: true, label: `configtree:${root}` })
  );
  return sources.length ? sources : undefined;
}

function isInstalled(disk: Disk, name: string): boolean {
  const parts = normalise(disk.files.absolute("")).split("/");
  return parts.some((_, index) => disk.has(`${parts.slice(0, index + 1).join("/")}/node_modules/${name}/package.json`));
}
