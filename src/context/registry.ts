import { fail, quote } from "../base/errors.ts";
import { byOrder, type Source } from "../base/source.ts";
import type { Decisions } from "./conditions/decisions.ts";
import { type Definition, tokensOf } from "./definition.ts";
import type { Modifier, Target } from "./needs.ts";
import type { Scope } from "./scope.ts";

const SCOPES = [undefined, "singleton", "prototype", "request"];

/** How a definition came to be registered. */
export interface Registration {
  /** A place in words, or the bean that needed it. */
  readonly from: string | BeanNode;
  /** Whether it was asked for itself, not merely needed. Only those are made at start for their own sake. */
  isListed: boolean;
  /** Whether it gives way to the application's own beans. */
  readonly isAutomatic: boolean;
}

/** A registered definition and, once it is linked, the beans that its needs mean. */
export interface BeanNode extends Registration {
  readonly name: string;
  readonly definition: Definition;
  readonly order: number | undefined;
  /** Its place in the order of registration. */
  readonly index: number;
  /** Where its singleton lives. */
  readonly home: Scope;
  /** Whether it has taken another definition's place, which the other cannot claim back by being needed again. */
  isReplacement?: boolean;
  links?: { readonly name: string; readonly need: Modifier; readonly nodes: readonly BeanNode[] }[];
  /** The beans to make before it. */
  edges?: BeanNode[];
  neededBy?: BeanNode;
  /** The request-scoped bean that it is, or that it needs through prototypes. */
  requestBound?: BeanNode;
}

/** A conditional bean or a configuration, waiting for the conditions to be evaluated. */
export interface Undecided extends Registration {
  readonly source: Source;
  readonly index: number;
}

/** The definitions of one context, by name and by the tokens that they provide. */
export class Registry {
  readonly nodes: Map<string | object, BeanNode> = new Map();
  readonly undecided: Undecided[] = [];
  /** What conditions decided. There are none unless the application has some. */
  decisions: Decisions | undefined;
  allowOverriding = false;
  readonly #providers = new Map<string, BeanNode[]>();
  readonly #home: Scope;
  readonly #parent: Registry | undefined;
  #count = 0;

  constructor(home: Scope, parent?: Registry) {
    this.#home = home;
    this.#parent = parent;
  }

  /** Registers sources, then whatever they need. Those with a condition wait, unless they were `decided` at an index. */
  add(sources: readonly Source[], registration: Registration, decided?: number): void {
    const added: BeanNode[] = [];
    sources.forEach((source) => this.#offer(source, registration, added, decided));
    for (let index = 0; index < added.length; index++) {
      const node = added[index];
      const asNeed = { from: node, isListed: false, isAutomatic: node.isAutomatic };
      const { needs, "~brings": brings } = node.definition;
      brings?.forEach((brought) => this.#offer(brought, asNeed, added));
      for (const key in needs) {
        const need = needs[key];
        const target = (need as Modifier | undefined)?.target ?? need;
        const kind = target?.["~kind"];
        if (kind !== "bean" && kind !== "token") {
          fail(
            "invalid-source",
            `The need ${quote(key)} of ${quote(node.name)} is not a bean or a token`,
            "Look for a circular import.",
          );
        }
        need["~brings"]?.forEach((brought) => this.#offer(brought, asNeed, added));
        const isInherited = this.#parent?.find(target as Target).length && !(target as Definition)["~shared"];
        if (kind === "bean" && !isInherited) this.#offer(target, asNeed, added);
      }
    }
  }

  /** Puts a definition in a node's place in the order, with the way that it was registered. */
  replace(node: BeanNode, definition: Definition): void {
    this.remove(node);
    this.add([definition], node, node.index);
    this.nodes.get(keyOf(definition))!.isReplacement = true;
  }

  remove(node: BeanNode): void {
    this.nodes.delete(keyOf(node.definition));

    for (const { name } of tokensOf(node.definition)) {
      this.#providers.set(name, this.#providers.get(name)!.filter((other) => other !== node));
    }
  }

  /** The beans that a target may mean, by their order: this context's, or failing that its parent's. */
  find(target: Target): BeanNode[] {
    const own = target["~kind"] === "bean" ? this.nodes.get(keyOf(target)) : this.#providers.get(target.name);
    const found = Array.isArray(own) ? own.slice() : own ? [own] : [];
    if (found.length > 1) found.sort((a, b) => byOrder(a, b) || a.index - b.index);
    return found.length ? found : this.#parent?.find(target) ?? found;
  }

  /** Makes a node of a source and appends it to `added`, unless the source is known, has to wait, or gives way. */
  #offer(source: Source, registration: Registration, added: BeanNode[], decided?: number): void {
    const { from, isListed, isAutomatic } = registration;
    const index = decided ?? this.#count++;
    const definition = source as Definition;
    const isBean = source["~kind"] === "bean";
    const key = keyOf(definition);
    const existing = isBean ? this.nodes.get(key) : undefined;
    if (existing && (existing.definition === definition || existing.isReplacement)) existing.isListed ||= isListed;
    else if (decided === undefined && (definition.when || !isBean)) {
      this.undecided.push({ ...registration, source, index });
    } else if (!existing || this.#givesWay(existing, definition, registration)) {
      const { name, order, provides } = definition;
      if (!name || typeof definition.create !== "function" || !SCOPES.includes(definition.scope)) {
        const what = `A bean in ${originOf(registration)} lacks a name or a create function, or has an unknown scope`;
        fail("invalid-source", what, `Correct ${name ? quote(name) : "it"}.`);
      }
      const node = { name, definition, order, index, from, isListed, isAutomatic, home: this.#home };
      this.nodes.set(key, node);
      added.push(node);
      if (provides) {
        tokensOf(definition).forEach(({ name }) =>
          this.#providers.get(name)?.push(node) ?? this.#providers.set(name, [node])
        );
      }
    }
  }

  /** Settles a clash of names, and removes the existing bean if it is the one to go. */
  #givesWay(existing: BeanNode, definition: Definition, registration: Registration): boolean {
    if (registration.isAutomatic || definition["~shared"]) return false;
    if (!existing.isAutomatic && !this.allowOverriding) {
      fail(
        "duplicate-bean",
        `Two beans are named ${quote(existing.name)}: one from ${originOf(existing)}, and one from ${
          originOf(registration)
        }`,
        "Rename one, or set vernal.main.allow-bean-definition-overriding=true to let the later one win.",
      );
    }
    const loses = existing.isAutomatic || registration.isListed;
    if (loses) this.remove(existing);
    return loses;
  }
}

/** Where a definition was registered, in words. */
export function originOf({ from }: Registration): string {
  return typeof from === "string" ? from : `the needs of ${quote(from.name)}`;
}

function keyOf(definition: Definition): string | object {
  return definition["~key"] ?? definition.name;
}
