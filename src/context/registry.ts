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

export function listedIn(from: string, isAutomatic = false): Registration & { from: string } {
  return { from, isListed: true, isAutomatic };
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
  links?: Link[];
  /** The beans to make before it. */
  edges?: BeanNode[];
  neededBy?: BeanNode;
  /** The request-scoped bean that it needs through prototypes. */
  requestBound?: BeanNode;
}

/** One need of a bean, and the beans that meet it. */
export interface Link {
  readonly name: string;
  readonly need: Partial<Modifier>;
  readonly nodes: readonly BeanNode[];
}

/** A conditional bean or a configuration, waiting for the conditions to be evaluated. */
export interface Undecided extends Registration {
  readonly source: Source;
  readonly index: number;
}

/** The definitions of one context, by name and by the tokens that they provide. */
export class Registry {
  /** By their `~key`, or else by name. */
  readonly nodes: Map<string | object, BeanNode> = new Map();
  readonly undecided: Undecided[] = [];
  /** What conditions decided. There are none unless the application has some. */
  declare decisions?: Decisions;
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
    sources.forEach((source) => this.#offer(source as Definition, registration, added, decided));
    for (let index = 0; index < added.length; index++) {
      const node = added[index];
      const asNeed = { from: node, isListed: false, isAutomatic: node.isAutomatic };
      const offer = (definition: Definition) => this.#offer(definition, asNeed, added);
      const { needs, "~brings": brings } = node.definition;
      brings?.forEach(offer);
      for (const name in needs) {
        const need = needs[name];
        const target = ((need as Modifier | undefined)?.target ?? need) as Target;
        if (target?.["~kind"] !== "bean" && target?.["~kind"] !== "token") notANeed(name, node);
        need["~brings"]?.forEach(offer);
        if (target["~kind"] === "bean" && (target["~shared"] || !this.#parent?.find(target).length)) {
          this.#offer(target, asNeed, added);
        }
      }
    }
  }

  remove(node: BeanNode): void {
    this.nodes.delete(node.definition["~key"] ?? node.name);
    for (const { name } of tokensOf(node.definition)) {
      this.#providers.set(name, this.#providers.get(name)!.filter((other) => other !== node));
    }
  }

  /** The beans that a target may mean, by their order: this context's, or failing that its parent's. */
  find(target: Target): BeanNode[] {
    const node = target["~kind"] === "bean" && this.nodes.get(target["~key"] ?? target.name);
    if (node) return [node];
    const providers = target["~kind"] === "token" ? this.#providers.get(target.name) : undefined;
    if (providers?.length) return providers.slice().sort((a, b) => byOrder(a, b) || a.index - b.index);
    return this.#parent?.find(target) ?? [];
  }

  /** Makes a node of a source and appends it to `added`, unless the source is known, has to wait, or gives way. */
  #offer(definition: Definition, registration: Registration, added: BeanNode[], decided?: number): void {
    const { name, order, "~key": key = name } = definition;
    const { from, isListed, isAutomatic } = registration;
    const index = decided ?? this.#count++;
    const isBean = definition["~kind"] === "bean";
    const existing = isBean && this.nodes.get(key);
    if (existing && (existing.definition === definition || existing.isReplacement)) existing.isListed ||= isListed;
    else if (decided === undefined && (definition.when || !isBean)) {
      this.undecided.push({ from, isListed, isAutomatic, source: definition, index });
    } else if (!existing || (!isAutomatic && !definition["~shared"] && this.#givesWay(existing, registration))) {
      const node = { name, definition, order, index, from, isListed, isAutomatic, home: this.#home };
      if (!name || typeof definition.create !== "function" || !SCOPES.includes(definition.scope)) notABean(node);
      this.nodes.set(key, node);
      added.push(node);
      if (definition.provides) this.#provide(node);
    }
  }

  #provide(node: BeanNode): void {
    tokensOf(node.definition).forEach(({ name }) =>
      this.#providers.get(name)?.push(node) ?? this.#providers.set(name, [node])
    );
  }

  /** Settles a clash of names, and removes the existing bean if it is the one to go. */
  #givesWay(existing: BeanNode, registration: Registration): boolean {
    if (!existing.isAutomatic && !this.#home.container.run.settings.allowBeanDefinitionOverriding) {
      const origins = `one from ${originOf(existing)}, and one from ${originOf(registration)}`;
      fail(
        "duplicate-bean",
        `Two beans are named ${quote(existing.name)}: ${origins}`,
        "Rename one, or set vernal.main.allow-bean-definition-overriding=true to let the later one win.",
      );
    }
    const loses = existing.isAutomatic || registration.isListed;
    if (loses) this.remove(existing);
    return loses;
  }
}

/** Puts a definition in a node's place in the order, with the way that it was registered. */
export function replaceNode(registry: Registry, node: BeanNode, definition: Definition): void {
  registry.remove(node);
  registry.add([definition], node, node.index);
  registry.find(definition)[0].isReplacement = true;
}

/** Where a definition was registered, in words. */
export function originOf({ from }: Registration): string {
  return typeof from === "string" ? from : `the needs of ${quote(from.name)}`;
}

function notANeed(name: string, node: BeanNode): never {
  const what = `The need ${quote(name)} of ${quote(node.name)} is not a bean or a token`;
  fail("invalid-source", what, "Look for a circular import.");
}

function notABean(node: BeanNode): never {
  const what = `A bean in ${originOf(node)} lacks a name or a create function, or has an unknown scope`;
  fail("invalid-source", what, `Correct ${node.name ? quote(node.name) : "it"}.`);
}
