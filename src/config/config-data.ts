import { fail } from "../base/errors.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { read, STRINGS } from "../environment/binding/read.ts";
import { cloudPlatform, platformShape } from "../environment/cloud-platform.ts";
import type { Environment } from "../environment/environment.ts";
import { hasBelow } from "../environment/lookup.ts";
import { whereSet } from "../environment/layer.ts";
import { Activation, type Candidate } from "./activation.ts";
import { type ConfigNode, hoistVariants, ranked } from "./import-tree.ts";
import { ignoresMissing } from "./embedded.ts";
import { Importer } from "./importer.ts";
import { declared, ON_PLATFORM } from "./keys.ts";
import { DEFAULT_LOCATION } from "./locations.ts";
import { type ConfigInput, configLoaders, type LoadOptions } from "./store.ts";
import { openStores } from "./stores.ts";

/**
 * Finds config files at start by Spring Boot's whole rules: locations, names, imports and cloud platforms. A manifest
 * has it only if its files need it.
 *
 * @example
 * ```ts
 * import { configResolver, openManifest } from "vernal/manifest";
 *
 * export default openManifest({ format: 3, sources: [configResolver()], extensions: [], files: [], packages: [] });
 * ```
 */
export function configResolver(): Source {
  // The order puts it before a manifest's own loader, which does less.
  return extension(configLoaders, (input, options) => new ConfigData(input, options).load(), { order: 0 });
}

/**
 * Reads in three rounds: the documents that apply always, those that apply on this cloud platform, then, with the
 * profiles settled from all of these, the rest.
 */
class ConfigData {
  readonly #environment: Environment;
  readonly #runtime: string;
  readonly #activation: Activation;
  readonly #importer: Importer;
  readonly #roots: ConfigNode[] = [];
  #platform: string | undefined;

  constructor(input: ConfigInput, options: LoadOptions) {
    const { environment, host, log } = input;
    const all = openStores(input);
    this.#environment = environment;
    this.#runtime = host.runtime;
    this.#activation = new Activation(environment, options, () => this.#documents());
    const { sources } = environment;
    const list = (name: string) => read<string[]>(sources, `vernal.config.${name}`, STRINGS);
    const add = (groups: string[] | undefined, place: string, stores = all) =>
      groups &&
      this.#roots.unshift({ imports: { groups, place }, stores, base: "", depth: 0, isVariant: false, isActive: true });

    const locations = list("location");
    if (locations) locations.forEach((group) => add([group], "vernal.config.location"));
    else all.forEach((store) => add([DEFAULT_LOCATION], "", [store]));
    list("additional-location")?.forEach((group) => add([group], "vernal.config.additional-location"));
    add(list("import"), "vernal.config.import");
    const names = list("name") ?? ["application"];
    if (names.join().includes("*")) {
      fail("invalid-config-location", "vernal.config.name has a wildcard", "List the names.");
    }
    this.#importer = new Importer({
      stores: all,
      log,
      step: options.step,
      sources,
      names,
      ignoreMissing: ignoresMissing(sources),
    });
  }

  async load(): Promise<void> {
    await this.#importAll("before");
    if (this.#documents().some(({ source, isActive }) => !isActive && declared([source], ON_PLATFORM))) {
      this.#settlePlatform();
      await this.#importAll("before");
    }
    this.#activation.settleProfiles();
    await this.#importAll("after");
    this.#activation.apply();
  }

  async #importAll(round: "before" | "after"): Promise<void> {
    const isDue = (node: ConfigNode) =>
      (node.isActive ??= this.#activate(node as ConfigNode & Candidate)) && node.imports && !node[round];
    for (let node; (node = ranked(this.#roots).find(isDue));) {
      const imported = await this.#importer.import(node, this.#activation.profiles);
      node[round] = round === "after" ? [...hoistVariants(node), ...imported] : imported;
    }
  }

  /** Decides whether a document applies, if that can be told yet, and then reads its imports. */
  #activate(node: ConfigNode & Candidate): boolean | undefined {
    const activation = this.#activation;
    const suits = activation.suitsProfiles(node);
    if (!suits || !hasBelow([node.source], "vernal.config")) return suits;
    const platform = activation.read<string>(ON_PLATFORM, platformShape(), node);
    if (platform && !this.#platform && !activation.profiles) return undefined;
    if (platform && platform !== (this.#platform ?? this.#settlePlatform())) return false;
    const groups = activation.read<string[]>("vernal.config.import", STRINGS, node);
    if (groups) node.imports = { groups, place: whereSet(declared([node.source], "vernal.config.import")!) };
    return true;
  }

  #settlePlatform(): string {
    return this.#platform = this.#activation.read("vernal.main.cloud-platform", platformShape()) ??
      cloudPlatform(this.#environment.sources, this.#runtime);
  }

  #documents(): Candidate[] {
    return ranked(this.#roots).filter(({ source }) => source) as Candidate[];
  }
}
