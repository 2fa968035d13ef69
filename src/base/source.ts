import { fail } from "./errors.ts";

/**
 * One inert part of an application: a bean, a listener, a configuration. Members that start with `~` are Vernal's own.
 * They are plain strings, not symbols or classes, so that two installed copies of a release understand each other.
 */
export interface Source {
  /** @internal */
  readonly "~kind": string;
}

/** Sources in any nesting of lists. */
export type Sources = Source | readonly Sources[];

/** A place in a sequence: lower first, none last, ties by registration. */
export interface Ordered {
  /** Lower runs first. */
  readonly order?: number;
}

/** The comparator behind the one ordering rule. Sorting is stable, which settles ties. */
export function byOrder({ order: a = Infinity }: Ordered, { order: b = Infinity }: Ordered): number {
  return a === b ? 0 : a - b;
}

export function isSource(value: unknown): value is Source {
  return typeof value === "object" && typeof (value as Source | null)?.["~kind"] === "string";
}

/** Flattens nested lists, drops repeats and refuses what is not a source. */
export function flatten(sources: Sources, place: string, found: Set<Source> = new Set()): Set<Source> {
  if (Array.isArray(sources)) sources.forEach((item, index) => flatten(item, `${place}[${index}]`, found));
  else if (isSource(sources)) found.add(sources);
  else {
    fail(
      "invalid-source",
      `${place} is not a source: its type is ${typeof sources}`,
      "List what bean(), listener() and the like return. Look for a missing call or a circular import.",
    );
  }
  return found;
}

/** Tokens and other needs name beans, but add nothing to an application. */
export function isListable(value: unknown): value is Source {
  return isSource(value) && value["~kind"] !== "token" && value["~kind"] !== "need";
}

/** The sources that a module exports, alone or in lists, or the sources themselves if given those. */
export function sourcesOf(module: object): Source[] {
  if (isSource(module)) return [module];
  return [...new Set(Object.values(module).flat(Infinity).filter(isListable))];
}
