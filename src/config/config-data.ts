import { fail, quote } from "../base/errors.ts";
import { BOOLEAN, checked, gather, read, STRINGS } from "../environment/binding.ts";
import { cloudPlatform, platformShape } from "../environment/cloud-platform.ts";
import type { Shape } from "../environment/conversion.ts";
import { acceptedProfiles, type Environment } from "../environment/environment.ts";
import { cursorsAt } from "../environment/lookup.ts";
import { checkProfileName, expandGroups, matchesProfiles } from "../environment/profiles.ts";
import { placeOf, type PropertySource } from "../environment/property-source.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import { type ConfigNode, declared, hoistVariants, ranked } from "./config-tree.ts";
import { Importer } from "./importer.ts";
import { DEFAULT_LOCATION } from "./locations.ts";
import type { ConfigStore } from "./store.ts";

export interface ConfigDataOptions {
  readonly stores: readonly ConfigStore[];
  /** The source that config files go in just above. */
  readonly floor: PropertySource;
  /** Profiles that the application's options switch on. */
  readonly profiles: readonly string[];
  readonly runtime: string;
  readonly log: Logger;
  readonly step: Step;
  /** Called once the profiles are known, before their files are read. */
  onProfiles(accepted: readonly string[]): void;
}

const ON_PROFILE = "vernal.config.activate.on-profile";
const ON_PLATFORM = "vernal.config.activate.on-cloud-platform";

/**
 * Reads config files as Spring Boot does, in three rounds: those that apply always, those that apply on this cloud
 * platform, then, with the profiles settled from all of these, the rest.
 */
export class ConfigData {
  readonly #environment: Environment;
  readonly #options: ConfigDataOptions;
  readonly #importer: Importer;
  readonly #roots: ConfigNode[] = [];
  #platform: string | undefined;
  #profiles: readonly string[] | undefined;

  constructor(environment: Environment, options: ConfigDataOptions) {
    this.#environment = environment;
    this.#options = options;
    const { sources } = environment;
    const { stores } = options;
    const config =
      read<Partial<Record<"name" | "import" | "additionalLocation" | "location", string[]>> & { onNotFound?: string }>(
        sources,
        "vernal.config",
        {
          type: "object",
          entries: {
            name: STRINGS,
            import: STRINGS,
            additionalLocation: STRINGS,
            location: STRINGS,
            onNotFound: { type: "picklist", options: ["fail", "ignore"] },
          },
        },
      ) ?? {};
    const add = (groups: string[], place: string, within = stores) =>
      this.#roots.unshift({
        imports: { groups, place },
        stores: within,
        base: "",
        depth: 0,
        isVariant: false,
        isActive: true,
      });
    if (!config.location) { for (const store of stores) add([DEFAULT_LOCATION], "", [store]); }
    for (const group of config.location ?? []) add([group], "vernal.config.location");
    for (const group of config.additionalLocation ?? []) add([group], "vernal.config.additional-location");
    if (config.import) add(config.import, "vernal.config.import");
    const names = config.name ?? ["application"];
    if (names.join().includes("*")) {
      fail("invalid-config-location", "vernal.config.name has a wildcard", "List the names.");
    }
    this.#importer = new Importer({ ...options, sources, names, ignoreMissing: config.onNotFound === "ignore" });
  }

  /** Adds the active documents to the environment and sets its profiles. */
  async apply(): Promise<void> {
    await this.#importAll("before");
    if (this.#documents().some(({ source, isActive }) => !isActive && declared(source!, ON_PLATFORM))) {
      this.#settlePlatform();
      await this.#importAll("before");
    }
    Object.assign(this.#environment, this.#settleProfiles());
    this.#profiles = acceptedProfiles(this.#environment);
    this.#options.onProfiles(this.#profiles);
    await this.#importAll("after");
    const active = this.#sources(this.#documents().filter(({ isActive }) => isActive));
    this.#environment.sources.length = 0;
    for (const source of active) this.#environment.sources.push(source);
  }

  async #importAll(round: "before" | "after"): Promise<void> {
    for (let node; (node = ranked(this.#roots).find((node) => this.#activate(node) && node.imports && !node[round]));) {
      const imported = await this.#importer.import(node, this.#profiles);
      node[round] = round === "after" ? [...hoistVariants(node), ...imported] : imported;
    }
  }

  /** Decides whether a document applies, if that can be told yet, and then reads its imports. */
  #activate(node: ConfigNode): boolean | undefined {
    if (node.isActive !== undefined) return node.isActive;
    const source = node.source!;
    if (!cursorsAt([source], ["vernal", "config"]).length) return node.isActive = true;
    const own = <T>(key: string, shape: Shape) => declared(source, key) && this.#read<T>(key, shape, node);
    if (declared(source, ON_PROFILE) && !this.#profiles) return undefined;
    const platform = own<string>(ON_PLATFORM, platformShape());
    if (platform && !this.#platform && !this.#profiles) return undefined;
    const expressions = own<string[]>(ON_PROFILE, STRINGS) ?? [];
    const matches = (text: string) => matchesProfiles(text, this.#profiles!, placeOf(declared(source, ON_PROFILE)!));
    node.isActive = (!expressions.length || expressions.map(matches).includes(true)) &&
      (!platform || platform === (this.#platform ?? this.#settlePlatform()));
    const groups = node.isActive && own<string[]>("vernal.config.import", STRINGS);
    if (groups) node.imports = { groups, place: placeOf(declared(source, "vernal.config.import")!) };
    return node.isActive;
  }

  #settlePlatform(): string {
    return this.#platform = this.#read("vernal.main.cloud-platform", platformShape()) ??
      cloudPlatform(this.#environment.sources, this.#options.runtime);
  }

  #settleProfiles(): Pick<Environment, "activeProfiles" | "defaultProfiles"> {
    const all = this.#sources(this.#documents());
    const setters = all.filter((source) => cursorsAt([source], ["vernal", "profiles"]).length);
    const validate = this.#read("vernal.profiles.validate", BOOLEAN) ?? true;
    const valid = (names: readonly string[] | undefined, place: string) => {
      if (validate) names?.forEach((name) => checkProfileName(name, place));
      return names;
    };
    const list = (key: string, only?: PropertySource) => {
      const property = setters.map((source) => (only ?? source) === source && declared(source, key)).find(Boolean);
      return property ? valid(this.#read(key, STRINGS, undefined, only), placeOf(property)) : undefined;
    };
    const groups = this.#read<Map<string, string[]>>("vernal.profiles.group", { type: "map", value: STRINGS }) ??
      new Map();
    groups.forEach((members, name) => valid(members, `vernal.profiles.group.${name}`));
    const active = [
      ...valid(this.#options.profiles, "the profiles option")!,
      ...setters.flatMap((source) => list("vernal.profiles.include", source) ?? []),
      ...list("vernal.profiles.active") ?? [],
    ];
    return {
      activeProfiles: expandGroups(active, groups),
      defaultProfiles: expandGroups(list("vernal.profiles.default") ?? ["default"], groups),
    };
  }

  /**
   * Reads a key that decides which documents apply: from `owner` or `only`, or else from any source. Its value may not
   * come from a document that is itself waiting on that decision.
   */
  #read<T>(key: string, shape: Shape, owner?: ConfigNode, only = owner?.source): T | undefined {
    const documents = this.#documents().filter((node) => !this.#profiles || node === owner || this.#isSettled(node));
    const sources = this.#sources(documents);
    const gathered = gather(sources, key, shape, only ? [only] : sources);
    for (const property of gathered.places.flatMap(({ found }) => found?.used ?? [])) {
      const node = documents.find(({ source }) => source!["~layer"] === property.layer);
      if (!node || node === owner || this.#isSettled(node)) continue;
      fail(
        "inactive-config-access",
        `${quote(property.key)} decides which documents apply, but is set in a conditional one (${placeOf(property)})`,
        "Move it to a document without vernal.config.activate, or use a profile group.",
      );
    }
    return checked(gathered);
  }

  #isSettled({ isActive, source }: ConfigNode): boolean {
    return isActive ?? !(declared(source!, ON_PROFILE) || declared(source!, ON_PLATFORM));
  }

  #documents(): ConfigNode[] {
    return ranked(this.#roots).filter(({ source }) => source);
  }

  /** The environment's sources, as they would be with these documents in. */
  #sources(documents: readonly ConfigNode[]): PropertySource[] {
    const { sources } = this.#environment;
    const floor = sources.indexOf(this.#options.floor);
    const at = floor < 0 ? sources.length : floor;
    return [...sources.slice(0, at), ...documents.map(({ source }) => source!), ...sources.slice(at)];
  }
}
