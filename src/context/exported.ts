// Which of the sources that a module exports stand by themselves, and which belong to another of them.
import { flatten, type Source, type Sources, sourcesOf } from "../base/source.ts";
import { type Definition, isDefinition } from "./definition.ts";
import { targetOf } from "./needs.ts";

/**
 * What comes in through one of `sources`, each with its owner: the members of a configuration, which would escape its
 * condition if they were listed, and the beans behind lazy routes, which would be made at start.
 */
export function ownersIn(sources: Iterable<Source>): Map<Source, Source> {
  const owners = new Map<Source, Source>();
  const reached = new Set<Source & { sources?: Sources }>(sources);
  const deferred = new Map<Definition, Source>();
  for (const source of reached) {
    if (isDefinition(source) && source["~defers"]) deferred.set(source["~defers"], source);
    if (source["~kind"] !== "configuration") continue;
    for (const member of flatten(source.sources ?? [], `${(source as { name?: string }).name}`)) {
      reached.add(member);
      owners.set(member, source);
    }
  }
  for (const [definition, owner] of deferred) {
    if (!owners.has(definition)) owners.set(definition, owner);
    for (const need of Object.values(definition.needs ?? {})) {
      const target = need && targetOf(need);
      if (target && isDefinition(target) && !deferred.has(target)) deferred.set(target, owner);
    }
  }
  return owners;
}

/** The sources that a module exports, without those that belong to another of them. */
export function listedBy(module: object): Source[] {
  const sources = sourcesOf(module);
  const owners = ownersIn(sources);
  return sources.filter((source) => !owners.has(source));
}
