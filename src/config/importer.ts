import { fail } from "../base/errors.ts";
import { quoteLocation } from "../base/secrets.ts";
import { exceeded, MAX_IMPORT_DEPTH } from "../environment/limits.ts";
import { type PropertySource, sourceOfEntries } from "../environment/property-source.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import type { ConfigNode } from "./import-tree.ts";
import { checkKeys } from "./keys.ts";
import { notEmbedded } from "./embedded.ts";
import { extensionOf, filesAt, invalidLocation, isFolder, type Location, parseLocations } from "./locations.ts";
import { type ConfigStore, folderOf } from "./store.ts";

export interface ImporterOptions {
  readonly stores: readonly ConfigStore[];
  /** The sources that are not files, where an `env:` location finds its variable. */
  readonly sources: readonly PropertySource[];
  readonly names: readonly string[];
  readonly ignoreMissing: boolean;
  readonly log: Logger;
  readonly step: Step;
}

interface Loadable {
  readonly store: ConfigStore;
  readonly path: string;
  readonly base: string;
  readonly isVariant: boolean;
  load(): Promise<PropertySource[]> | PropertySource[];
}

/** Turns a node's import locations into documents. No file is loaded twice. */
export class Importer {
  readonly #options: ImporterOptions;
  readonly #loaded = new Set<string>();

  constructor(options: ImporterOptions) {
    this.#options = options;
  }

  /** The documents that `node` imports, highest first; with `profiles`, their profile variants too. */
  async import(node: ConfigNode, profiles: readonly string[] = []): Promise<ConfigNode[]> {
    const { groups, place } = node.imports!;
    const { stores } = this.#options;
    if (node.depth > MAX_IMPORT_DEPTH) exceeded(place, "import depth", MAX_IMPORT_DEPTH);
    const candidates: Loadable[] = [];
    for (const group of groups) {
      const locations = parseLocations(group, node.base, place);
      for (const location of node.before ? [] : locations) {
        const found = location.isMount ? await this.#mount(location) : this.#files(location, node);
        candidates.push(...found ?? this.#notFound(location, node));
      }
      for (const profile of profiles) {
        for (const location of locations) {
          if (!location.isMount) candidates.push(...this.#files(location, node, profile) ?? []);
        }
      }
    }
    const nodes: ConfigNode[] = [];
    for (const { store, path, base, isVariant, load } of candidates.reverse()) {
      const id = `${stores.indexOf(store)}:${path}`;
      if (this.#loaded.has(id)) continue;
      this.#loaded.add(id);
      for (const source of (await load()).reverse()) {
        checkKeys(source, isVariant);
        nodes.push({ source, stores, base, isVariant, depth: node.depth + 1 });
      }
    }
    return nodes;
  }

  #files(location: Location, { stores }: ConfigNode, profile?: string): Loadable[] | undefined {
    const { names, step } = this.#options;
    let candidates: Loadable[] | undefined;
    for (const store of stores) {
      const files = filesAt(location, store, { names, profile });
      if (files) candidates ??= [];
      for (const { path, extension } of files ?? []) {
        const read = () => step.measure(path, (step) => store.read(path, extension, step), { kind: "config" });
        const load = async () => (await read()).map((entries) => sourceOfEntries(path, entries));
        candidates!.push({ store, path, base: folderOf(path), isVariant: !!profile, load });
      }
    }
    return candidates;
  }

  async #mount({ path }: Location): Promise<Loadable[] | undefined> {
    const { stores, sources, step } = this.#options;
    const store = stores.at(-1)!;
    const mounted = await store?.mount?.(path, sources, step);
    return mounted && [{ store, path, base: "", isVariant: false, load: () => mounted }];
  }

  #notFound(location: Location, node: ConfigNode): [] {
    const { stores, ignoreMissing, log } = this.#options;
    const { place } = node.imports!;
    const isOptional = location.optional || ignoreMissing;
    if (!stores.some((store) => store.mount)) {
      if (place) notEmbedded(location.text, place, isOptional, log);
      return [];
    }
    const isFile = !location.isMount && !isFolder(location);
    if (location.unknownPrefix || (isFile && !stores.some((store) => extensionOf(location, store)))) {
      if (!location.optional) invalidLocation(location.text, place, "has no known extension");
      // Only the prefix is named: what follows it may be an address with a token in it.
      const kind = quoteLocation(location.unknownPrefix ? `${location.unknownPrefix}:` : location.text);
      log.warn(
        `Skipped the optional config location ${kind} (${place}): Vernal does not read that kind. ` +
          "Give its keys in a file or as variables, or add a configFormat or an environmentPostProcessor.",
      );
    }
    if (isOptional) return [];
    fail(
      "config-not-found",
      `The config location ${quoteLocation(location.text)} was not found (${place})`,
      'Correct it, or put "optional:" before it.',
    );
  }
}
