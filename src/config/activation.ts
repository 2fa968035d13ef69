import { fail, quote } from "../base/errors.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { checked, gather, STRINGS } from "../environment/binding/read.ts";
import type { Environment } from "../environment/environment.ts";
import { hasBelow } from "../environment/lookup.ts";
import { matchesProfiles } from "../environment/profiles.ts";
import { whereSet } from "../environment/layer.ts";
import type { PropertySource } from "../environment/property-source.ts";
import type { Shape } from "../environment/binding/shape.ts";
import { documentsOf, refuseLocations } from "./embedded.ts";
import { declared, ON_PLATFORM, ON_PROFILE } from "./keys.ts";
import { settleProfiles } from "./profiles.ts";
import { configLoaders, type LoadOptions } from "./store.ts";

/** A config document that has been read. */
export interface Candidate {
  readonly source: PropertySource;
  /** `undefined` while that depends on a profile or a platform that is not known yet. */
  isActive?: boolean;
}

/**
 * Chooses among embedded documents by their `on-profile`. A manifest has it only if its files need it.
 *
 * @example
 * ```ts
 * import { openManifest, profileDocuments } from "vernal/manifest";
 *
 * export default openManifest({ format: 3, sources: [profileDocuments()], extensions: [], files: [], packages: [] });
 * ```
 */
export function profileDocuments(): Source {
  return extension(configLoaders, (input, options) => {
    const documents: Candidate[] = [];
    const activation = new Activation(input.environment, options, () => documents);
    const add = (profile: string) => documentsOf(input, profile).forEach((source) => documents.unshift({ source }));
    refuseLocations(input);
    add("");
    activation.settleProfiles().forEach(add);
    for (const document of documents) document.isActive = activation.suitsProfiles(document);
    activation.apply();
  });
}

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
    return this.profiles = settleProfiles(this.#environment, this.#options, {
      sources: this.#sources(this.#documents()),
      read: (key, shape, only) => this.read(key, shape, undefined, only),
    });
  }

  /** Whether a document's `on-profile` holds; `undefined` if it has one and the profiles are not settled. */
  suitsProfiles(document: Candidate): boolean | undefined {
    const property = hasBelow([document.source], "vernal.config") && declared([document.source], ON_PROFILE);
    if (!property || !this.profiles) return property ? undefined : true;
    const expressions = this.read<string[]>(ON_PROFILE, STRINGS, document) ?? [];
    return !expressions.length ||
      expressions.map((text) => matchesProfiles(text, this.profiles!, whereSet(property))).includes(true);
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
    if (only && !hasBelow([only], key)) return undefined;
    const isUsable = (document: Candidate) =>
      document === owner ||
      (document.isActive ?? ![ON_PROFILE, ON_PLATFORM].some((key) => declared([document.source], key)));
    const documents = this.#documents().filter((document) => !this.profiles || isUsable(document));
    const sources = this.#sources(documents);
    const gathered = gather(sources, key, shape, { among: only && [only] });
    for (const property of gathered.places.flatMap(({ found }) => found?.used ?? [])) {
      const document = documents.find(({ source }) => source["~layer"] === property.layer);
      if (!document || isUsable(document)) continue;
      fail(
        "inactive-config-access",
        `${quote(property.key)} decides which documents apply, but is set in a conditional one (${whereSet(property)})`,
        "Move it to a document without vernal.config.activate, or use a profile group.",
      );
    }
    return checked(gathered);
  }

  /** The environment's sources, as they would be with these documents in. */
  #sources(documents: readonly Candidate[]): PropertySource[] {
    const { sources } = this.#environment;
    const floor = sources.indexOf(this.#options.floor);
    const at = floor < 0 ? sources.length : floor;
    return sources.slice(0, at).concat(documents.map(({ source }) => source), sources.slice(at));
  }
}
