import { quote } from "../base/errors.ts";
import type { Definition } from "./definition.ts";
import type { Modifier } from "./needs.ts";

/** A registered definition: one vertex of the graph of beans. */
export interface BeanNode {
  readonly name: string;
  /** What the registry has it under. */
  key: string | object;
  /** The module that registered it. */
  readonly owner: Owner;
  /** A definition processor may put another in its place, until the node is linked. */
  definition: Definition;
  /** A place in words, or the bean that needed it. */
  readonly from: string | BeanNode;
  /** Whether it gives way to the application's own beans. */
  readonly isAutomatic: boolean;
  /** Its place in the order of registration. */
  readonly index: number;
  /** How many parents its context has. That tells which context makes and keeps its singleton. */
  readonly depth: number;
  /** Whether it has taken another definition's place, which the other cannot claim back by being needed again. */
  isReplacement: boolean;
  /** What its needs mean. Set once the whole graph below it has been checked. */
  wiring: Wiring | undefined;
  /** The first bean that was found to need it, for errors. */
  neededBy: BeanNode | undefined;
}

/** As much of a module as its beans need to know. */
export interface Owner {
  /** Whether it came after the start's own sources. */
  readonly isLazy: boolean;
  /** Whether its beans are being made, and are to keep their hooks until they all exist. */
  readonly defersHooks: boolean;
}

export interface Wiring {
  readonly links: readonly Link[];
  /** The beans to make before it: those of its links that are not deferred, in the same order. */
  readonly prerequisites: readonly BeanNode[];
  /** The prototypes and request-scoped beans among its links, except those that it needs across scopes. */
  readonly shortLived: readonly BeanNode[];
}

/** One need of a bean, and the beans that meet it. */
export interface Link {
  readonly name: string;
  readonly modifier: Modifier | undefined;
  readonly nodes: readonly BeanNode[];
}

/** Where a definition was registered, in words. */
export function registeredIn({ from }: Pick<BeanNode, "from">): string {
  return typeof from === "string" ? from : `the needs of ${quote(from.name)}`;
}

/** A bean's name, then those of the beans that led to it. */
export function chainOf({ name, neededBy }: BeanNode, most = 10): string {
  return quote(name) + (neededBy && most > 1 ? `, needed by ${chainOf(neededBy, most - 1)}` : "");
}

export function isSingleton({ definition: { scope = "singleton" } }: BeanNode): boolean {
  return scope === "singleton";
}

export function isPrototype({ definition }: BeanNode): boolean {
  return definition.scope === "prototype";
}
