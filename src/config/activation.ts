import { fail, quote } from "../base/errors.ts";
import { BOOLEAN, checked, gather, STRINGS } from "../environment/binding.ts";
import type { Shape } from "../environment/shape.ts";
import { acceptedProfiles, type Environment } from "../environment/environment.ts";
import { hasBelow } from "../environment/lookup.ts";
import { checkProfileName, expandGroups, matchesProfiles } from "../environment/profiles.ts";
import { placeOf, type PropertySource } from "../environment/property-source.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import { checkKeys, declared, ON_PLATFORM, ON_PROFILE } from "./keys.ts";
import type { ConfigStore } from "./store.ts";

/** A config document that has been read. */
export interface Candidate {
  readonly source: PropertySource;
  /** `undefined` while that depends on a profile or a platform that is not known yet. */
  isActive?: boolean;
}

export interface LoadOptions {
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

/** The value of a `configLoader` source: it adds the config files to an environment and sets its profiles. */
export type LoadConfig = (environment: Environment, options: LoadOptions) => unknown;

/** Settles the profiles from the documents read so far, and from those which documents apply. */
export class Activation {
  /** The accepted profiles, once they are settled. */
  profiles: readonly string[] | undefined;
  readonly #environment: Environment;
  readonly #options: LoadOptions;
  readonly #documents: () => readonly Candidate[];

  /** `documents` gives those read so far, highest first. */
  constructor(environment: Environment, options: LoadOptions, documents: () => readonly Candidate[]) {
    this.#environment = environment;
    this.#options = options;
    this.#documents = documents;
  }

  settleProfiles(): readonly string[] {
    const setters = this.#sources(this.#documents()).filter((source) => hasBelow([source], "vernal", "profiles"));
    if (setters.length || this.#options.profiles.length) Object.assign(this.#environment, this.#readProfiles(setters));
    this.#options.onProfiles(this.profiles = acceptedProfiles(this.#environment));
    return this.profiles;
  }

  /** Whether a document's `on-profile` holds; `undefined` if it has one and the profiles are not settled. */
  suitsProfiles(document: Candidate): boolean | undefined {
    const property = hasBelow([document.source], "vernal", "config") && declared(document.source, ON_PROFILE);
    if (!property || !this.profiles) return property ? undefined : true;
    const expressions = this.read<string[]>(ON_PROFILE, STRINGS, document) ?? [];
    return !expressions.length ||
      expressions.map((text) => matchesProfiles(text, this.profiles!, placeOf(property))).includes(true);
  }

  /** Puts the active documents into the environment. */
  apply(): void {
    const active = this.#sources(this.#documents().filter(({ isActive }) => isActive));
    active.forEach((source, index) => this.#environment.sources[index] = source);
  }

  /**
   * Reads a key that decides which documents apply: from `owner` or `only`, or else from any source. Its value may not
   * come from a document that is itself waiting on that decision.
   */
  read<T>(
    key: string,
    shape: Shape,
    owner?: Candidate,
    only: PropertySource | undefined = owner?.source,
  ): T | undefined {
    const isUsable = (document: Candidate) =>
      document === owner ||
      (document.isActive ?? !(declared(document.source, ON_PROFILE) || declared(document.source, ON_PLATFORM)));
    const documents = this.#documents().filter((document) => !this.profiles || isUsable(document));
    const sources = this.#sources(documents);
    const gathered = gather(sources, key, shape, only ? [only] : sources);
    for (const property of gathered.places.flatMap(({ found }) => found?.used ?? [])) {
      const document = documents.find(({ source }) => source["~layer"] === property.layer);
      if (!document || isUsable(document)) continue;
      fail(
        "inactive-config-access",
        `${quote(property.key)} decides which documents apply, but is set in a conditional one (${placeOf(property)})`,
        "Move it to a document without vernal.config.activate, or use a profile group.",
      );
    }
    return checked(gathered);
  }

  #readProfiles(setters: PropertySource[]): Pick<Environment, "activeProfiles" | "defaultProfiles"> {
    const read = <T>(name: string, shape: Shape, among = setters) =>
      hasBelow(among, "vernal", "profiles", name)
        ? this.read<T>(`vernal.profiles.${name}`, shape, undefined, among === setters ? undefined : among[0])
        : undefined;
    for (const source of setters) checkKeys(source, false);
    const validate = read("validate", BOOLEAN) ?? true;
    const valid = (names: readonly string[] | undefined, place: () => string) => {
      if (validate) names?.forEach((name) => checkProfileName(name, place));
      return names;
    };
    const list = (name: string, among = setters) =>
      valid(
        read(name, STRINGS, among),
        () => placeOf(among.flatMap((source) => declared(source, `vernal.profiles.${name}`) ?? [])[0]),
      );
    const groups = read<Map<string, string[]>>("group", { type: "map", value: STRINGS }) ?? new Map();
    groups.forEach((members, name) => valid(members, () => `vernal.profiles.group.${name}`));
    const active = [
      ...valid(this.#options.profiles, () => "the profiles option")!,
      ...setters.flatMap((source) => list("include", [source]) ?? []),
      ...list("active") ?? [],
    ];
    return {
      activeProfiles: expandGroups(active, groups),
      defaultProfiles: expandGroups(list("default") ?? ["default"], groups),
    };
  }

  /** The environment's sources, as they would be with these documents in. */
  #sources(documents: readonly Candidate[]): PropertySource[] {
    const { sources } = this.#environment;
    const floor = sources.indexOf(this.#options.floor);
    const at = floor < 0 ? sources.length : floor;
    return sources.slice(0, at).concat(documents.map(({ source }) => source), sources.slice(at));
  }
}
