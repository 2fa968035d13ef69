import { fail, quote } from "../base/errors.ts";
import { byOrder, type Source } from "../base/source.ts";
import type { Conditional, Decision } from "./condition.ts";
import { type Definition, isDefinition, tokensOf } from "./definition.ts";
import type { Module, Registration, Undecided } from "./module.ts";
import { type Need, type Target, targetOf } from "./needs.ts";
import { type BeanNode, registeredIn } from "./node.ts";
import type { Surroundings } from "./surroundings.ts";

const SCOPES = [undefined, "singleton", "prototype", "request"];

/** The definitions of one context, by name and by the tokens that they provide. */
export class Registry {
  /** How many parents the context has. */
  readonly depth: number;
  /** What the conditions decided. */
  readonly decisions: Map<Source, Decision> = new Map();
  readonly #nodes = new Map<string | object, BeanNode>();
  readonly #providers = new Map<string, Set<BeanNode>>();
  readonly #surroundings: Surroundings;
  readonly #parent: Registry | undefined;
  #count = 0;

  constructor(surroundings: Surroundings, parent?: Registry) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.#surroundings = surroundings;
    this.#parent = parent;
  }

  /** This context's own beans. */
  list(): BeanNode[] {
    return [...this.#nodes.values()];
  }

  has(node: BeanNode): boolean {
    return this.#nodes.get(node.key) === node;
  }

  /** The beans that a target may mean, by their order: this context's, or failing that its parent's. */
  find(target: Target): BeanNode[] {
    const own = this.findOwn(target);
    return own.length || !this.#parent ? own : this.#parent.find(target);
  }

  findOwn(target: Target): BeanNode[] {
    if (isDefinition(target)) {
      const node = this.#nodeFor(target);
      return node ? [node] : [];
    }
    const providers = [...this.#providers.get(target.name) ?? []];
    return providers.sort(inOrder);
  }

  /** Registers beans, then whatever they need. Configurations and beans with a condition wait to be decided. */
  add(sources: readonly Conditional[], registration: Registration): void {
    const added: BeanNode[] = [];
    for (const source of sources) this.#offer(source, registration, added);
    this.addNeeds(added, registration.module);
  }

  /** Registers a bean whose condition holds. */
  addDecided(definition: Definition, { registration, index }: Undecided): void {
    const added: BeanNode[] = [];
    this.#register(definition, registration, index, added);
    this.addNeeds(added, registration.module);
  }

  insert(node: BeanNode): void {
    this.#nodes.set(node.key, node);
    for (const { name } of tokensOf(node.definition)) {
      this.#providers.set(name, (this.#providers.get(name) ?? new Set<BeanNode>()).add(node));
    }
  }

  remove(node: BeanNode): void {
    this.#nodes.delete(node.key);
    for (const { name } of tokensOf(node.definition)) this.#providers.get(name)?.delete(node);
  }

  /** Registers all that these nodes lead to. The loop also visits what it appends to `added`, so depth is no limit. */
  addNeeds(added: BeanNode[], module: Module): void {
    for (const node of added) {
      const registration = { module, from: node, isListed: false, isAutomatic: node.isAutomatic };
      const offer = (target: Target) => {
        if (!isDefinition(target)) return;
        const isInherited = !target["~shared"] && !!this.#parent?.find(target).length;
        if (!isInherited) this.#offer(target, registration, added);
      };
      const { needs, "~brings": brought } = node.definition;
      brought?.forEach(offer);
      for (const name in needs) {
        checkNeed(needs[name], name, node);
        needs[name]["~brings"]?.forEach(offer);
        offer(targetOf(needs[name]));
      }
    }
  }

  #offer(source: Conditional, registration: Registration, added: BeanNode[]): void {
    const index = this.#count++;
    if (isDefinition(source) && (!source.when || this.#knownAs(source))) {
      this.#register(source, registration, index, added);
    } else registration.module.undecided.push({ source, registration, index });
  }

  #nodeFor(definition: Definition): BeanNode | undefined {
    return this.#nodes.get(definition) ?? this.#nodes.get(keyOf(definition));
  }

  /** The node that stands for this very definition, if it has been registered before. */
  #knownAs(definition: Definition): BeanNode | undefined {
    const node = this.#nodeFor(definition);
    return node && (node.definition === definition || node.isReplacement || definition["~shared"]) ? node : undefined;
  }

  /** Gives the module a node for the definition, and appends it to `added` if its needs have yet to be followed. */
  #register(definition: Definition, registration: Registration, index: number, added: BeanNode[]): void {
    const { module, isListed } = registration;
    const node = this.#knownAs(definition) ?? this.#claimName(definition, registration, index);
    if (!module.nodes.has(node) && !node.wiring) added.push(node);
    module.nodes.add(node);
    const gaveWay = registration.isAutomatic && node.definition !== definition && !node.isReplacement;
    if (isListed && !gaveWay) module.listed.add(node);
  }

  /**
   * Makes a node, unless one that has the name already is to stand for this definition too. A module takes no name from
   * another, whose beans may be in use, nor gives way to a lazy one, which would depend on who loaded first. There
   * both stay, and the newcomer is kept under its definition.
   */
  #claimName(definition: Definition, registration: Registration, index: number): BeanNode {
    checkDefinition(definition, registration);
    const holder = this.#nodes.get(keyOf(definition));
    const isOwn = holder?.owner === registration.module;
    if (holder && !this.#overrides(registration, holder) && (isOwn || !holder.owner.isLazy)) return holder;
    if (holder && isOwn) this.remove(holder);
    const node: BeanNode = {
      name: definition.name,
      key: holder && !isOwn ? definition : keyOf(definition),
      owner: registration.module,
      definition,
      from: registration.from,
      isAutomatic: registration.isAutomatic,
      index,
      depth: this.depth,
      isReplacement: false,
      wiring: undefined,
      neededBy: undefined,
    };
    this.insert(node);
    return node;
  }

  /** An automatic bean gives way. Of two others, the later wins if it is listed and overriding is allowed. */
  #overrides(newcomer: Registration, holder: BeanNode): boolean {
    if (newcomer.isAutomatic) return false;
    if (holder.isAutomatic) return true;
    if (this.#surroundings.settings.allowBeanDefinitionOverriding) return newcomer.isListed;
    const origins = `one from ${registeredIn(holder)}, and one from ${registeredIn(newcomer)}`;
    fail(
      "duplicate-bean",
      `Two beans are named ${quote(holder.name)}: ${origins}`,
      "Rename one, or set vernal.main.allow-bean-definition-overriding=true to let the later one win.",
    );
  }
}

/** By `order`, then by registration. */
export function inOrder(a: BeanNode, b: BeanNode): number {
  return byOrder(a.definition, b.definition) || a.index - b.index;
}

function keyOf(target: Target): string | object {
  return target["~key"] ?? target.name;
}

export function checkNeed(need: Need | undefined, name: string, node: BeanNode): void {
  const kind = need && targetOf(need)["~kind"];
  if (kind === "bean" || kind === "token") return;
  const problem = `The need ${quote(name)} of ${quote(node.name)} is not a bean or a token`;
  fail("invalid-source", problem, "Look for a circular import.");
}

export function checkDefinition({ name, create, scope }: Definition, origin: Pick<BeanNode, "from">): void {
  if (name && typeof create === "function" && SCOPES.includes(scope)) return;
  const problem = `A bean in ${registeredIn(origin)} lacks a name or a create function, or has an unknown scope`;
  fail("invalid-source", problem, `Correct ${name ? quote(name) : "it"}.`);
}
