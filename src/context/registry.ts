import { fail, quote } from "../base/errors.ts";
import { byOrder, isSource, type Source } from "../base/source.ts";
import type { Decisions } from "./conditions/decisions.ts";
import { type Definition, isDefinition, tokensOf } from "./definition.ts";
import { asModifier, type Modifier, type Target } from "./needs.ts";
import type { Scope } from "./scope.ts";

/** How a definition came to be registered. */
export interface Registration {
  /** In words, for errors. */
  readonly from: string;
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
  add(sources: Iterable<Source>, registration: Registration, decided?: number): void {
    const added: BeanNode[] = [];
    const offer = (source: Source, how: Registration, index?: number) => {
      const node = this.#offer(source, how, index);
      if (node) added.push(node);
    };
    for (const source of sources) offer(source, registration, decided);
    for (const { name, definition, isAutomatic } of added) {
      const from = `the needs of ${quote(name)}`;
      const bring = (brought: Definition) => offer(brought, { from, isListed: false, isAutomatic });
      definition["~brings"]?.forEach(bring);
      for (const key in definition.needs) {
        const need = definition.needs[key];
        const target = need && asModifier(need).target;
        if (!isSource(target) || !(isDefinition(target) || target["~kind"] === "token")) {
          fail(
            "invalid-source",
            `The need ${quote(key)} of ${quote(name)} is not a bean or a token`,
            "Look for a circular import.",
          );
        }
        need["~brings"]?.forEach(bring);
        if (isDefinition(target) && (target["~shared"] || !this.#parent?.find(target).length)) {
          offer(target, { from, isListed: false, isAutomatic });
        }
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
    const own = isDefinition(target) ? this.nodes.get(keyOf(target)) : undefined;
    const found = own ? [own] : isDefinition(target) ? [] : [...this.#providers.get(target.name) ?? []];
    if (found.length > 1) found.sort((a, b) => byOrder(a, b) || a.index - b.index);
    return found.length ? found : this.#parent?.find(target) ?? found;
  }

  #offer(source: Source, { from, isListed, isAutomatic }: Registration, decided?: number): BeanNode | undefined {
    const index = decided ?? this.#count++;
    const definition = source as Definition;
    if (isDefinition(source) && (!definition.name || typeof definition.create !== "function")) {
      fail("invalid-source", `A bean in ${from} lacks a name or a create function`, "Give it both.");
    }
    const existing = isDefinition(source) ? this.nodes.get(keyOf(definition)) : undefined;
    if (existing?.definition === definition || existing?.isReplacement) return void (existing.isListed ||= isListed);
    if (decided === undefined && (definition.when || !isDefinition(source))) {
      return void this.undecided.push({ source, index, from, isListed, isAutomatic });
    }
    const { name, order } = definition;
    if (existing) {
      if (isAutomatic || definition["~shared"]) return;
      if (!existing.isAutomatic && !this.allowOverriding) {
        fail(
          "duplicate-bean",
          `Two beans are named ${quote(name)}: one from ${existing.from}, and one from ${from}`,
          "Rename one, or set vernal.main.allow-bean-definition-overriding=true to let the later one win.",
        );
      }
      if (!existing.isAutomatic && !isListed) return;
      this.remove(existing);
    }
    const node = { name, definition, order, index, from, isListed, isAutomatic, home: this.#home };
    this.nodes.set(keyOf(definition), node);
    for (const { name } of tokensOf(definition)) {
      this.#providers.get(name)?.push(node) ?? this.#providers.set(name, [node]);
    }
    return node;
  }
}

function keyOf(definition: Definition): string | object {
  return definition["~key"] ?? definition.name;
}
