import type { Source } from "../base/source.ts";
import type { Conditional } from "./condition.ts";
import type { BeanNode, Owner } from "./node.ts";

/** How a source came to be registered. */
export interface Registration extends Pick<BeanNode, "from" | "isAutomatic"> {
  readonly module: Module;
  /** Whether it was asked for itself, and not merely needed. */
  readonly isListed: boolean;
}

/** The registration of sources that were asked for themselves, in a place that has a name. */
export interface Listing extends Registration {
  readonly from: string;
}

/** A conditional bean or a configuration, waiting for the conditions to be evaluated. */
export interface Undecided {
  readonly source: Conditional;
  readonly registration: Registration;
  /** The place in the order of registration that is kept for it. */
  readonly index: number;
}

/**
 * Sources that arrive together: those that the application starts with, or those of one lazy import. A module knows
 * what it has brought, so two can load at once, and one that fails can be taken out again.
 */
export class Module implements Owner {
  readonly isLazy: boolean;
  defersHooks = false;
  /** The beans that it lists or needs. Another module may have some of them too. */
  readonly nodes: Set<BeanNode> = new Set();
  /** Those of them that it lists, which are made for their own sake. */
  readonly listed: Set<BeanNode> = new Set();
  /** What a lazy one exports itself, as opposed to what its configurations hold. */
  readonly exports: Set<Source> = new Set();
  readonly extensions: Set<Source> = new Set();
  readonly undecided: Undecided[] = [];
  /** The conditional sources that are no longer waiting, whether or not they applied. */
  readonly decided: Set<Source> = new Set();

  constructor({ isLazy }: { isLazy: boolean }) {
    this.isLazy = isLazy;
  }

  listing(from: string, isAutomatic = false): Listing {
    return { module: this, from, isListed: true, isAutomatic };
  }
}
