import type { PropertySource } from "../environment/property-source.ts";
import type { ConfigStore } from "./store.ts";

/** A config document, or a location given from outside, with what it has imported. */
export interface ConfigNode {
  readonly source?: PropertySource;
  /** Groups of locations, and where they were written. */
  imports?: { readonly groups: readonly string[]; readonly place: string };
  /** The stores to look in, and the folder that a location without a prefix is relative to. */
  readonly stores: readonly ConfigStore[];
  readonly base: string;
  readonly depth: number;
  /** Whether it is from a file named after a profile. */
  readonly isVariant: boolean;
  /** What it imported before the profiles were known, and after, each highest first. */
  before?: ConfigNode[];
  after?: ConfigNode[];
  /** `undefined` while that depends on a profile or a platform that is not known yet. */
  isActive?: boolean;
  isHoisted?: boolean;
}

/** Highest first: an import outranks its importer, and a late one outranks an early one. */
export function ranked(nodes: readonly ConfigNode[], into: ConfigNode[] = []): ConfigNode[] {
  for (const node of nodes) {
    ranked(node.after ?? [], into);
    ranked(node.before ?? [], into);
    into.push(node);
  }
  return into;
}

/** Takes the profile variants of what a node's documents import, which Spring ranks above the node's own variants. */
export function hoistVariants(node: ConfigNode): ConfigNode[] {
  return (node.before ?? []).flatMap((child) => {
    const variants = child.after?.filter(({ isVariant, isHoisted }) => isVariant && !isHoisted) ?? [];
    for (const variant of variants) variant.isHoisted = true;
    child.after &&= child.after.filter((other) => !variants.includes(other));
    return variants;
  });
}
