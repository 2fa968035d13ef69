import { bullets, fail, quote } from "../base/errors.ts";
import { modifierOf, type Target, targetOf } from "./needs.ts";
import { type BeanNode, chainOf, isPrototype, isSingleton, type Link, registeredIn, type Wiring } from "./node.ts";
import type { Registry } from "./registry.ts";

/** A node that is being linked, and how many of its prerequisites have been followed. */
interface Frame {
  readonly node: BeanNode;
  readonly wiring: Wiring;
  followed: number;
}

/**
 * Works out what the needs of `roots` mean, and of everything they lead to, and refuses a graph that cannot be made.
 * It links all of them or none. Returns the nodes that were new to it, each after what it needs.
 */
export function link(registry: Registry, roots: Iterable<BeanNode>): BeanNode[] {
  const linked = wireAll(registry, roots);
  const seenPrototypes = new Set<BeanNode>();
  linked.forEach(({ shortLived }, node) => {
    if (shortLived.length && isSingleton(node)) checkScopes(node, linked, seenPrototypes);
  });
  linked.forEach((wiring, node) => node.wiring = wiring);
  return [...linked.keys()];
}

/** A depth-first walk with a stack of its own, so depth is no limit. A deferred need begins a new walk. */
function wireAll(registry: Registry, roots: Iterable<BeanNode>): Map<BeanNode, Wiring> {
  const done = new Map<BeanNode, Wiring>();
  const starts = [...roots];
  const stack: Frame[] = [];
  const onStack = new Set<BeanNode>();
  const enter = (node: BeanNode) => {
    if (node.wiring || done.has(node)) return;
    stack.push({ node, wiring: wire(registry, node, starts), followed: 0 });
    onStack.add(node);
  };

  for (const start of starts) {
    enter(start);
    while (stack.length) {
      const top = stack[stack.length - 1];
      const needed = top.wiring.prerequisites[top.followed++];
      if (needed) {
        if (onStack.has(needed)) refuseCycle(stack, needed);
        needed.neededBy ??= top.node;
        enter(needed);
      } else {
        stack.pop();
        onStack.delete(top.node);
        done.set(top.node, top.wiring);
      }
    }
  }
  return done;
}

/** Finds the beans that meet each need of a node. Those behind a deferred need are appended to `deferred`. */
function wire(registry: Registry, node: BeanNode, deferred: BeanNode[]): Wiring {
  const links: Link[] = [];
  const prerequisites: BeanNode[] = [];
  const shortLived: BeanNode[] = [];
  const { needs } = node.definition;
  for (const name in needs) {
    const modifier = modifierOf(needs[name]);
    const target = targetOf(needs[name]);
    const found = registry.find(target);
    const takesWhatIsThere = modifier?.count === "all" || (modifier?.count === "optional" && !found.length);
    const nodes = takesWhatIsThere || found.length === 1 ? found : [choose(registry, target, node)];
    links.push({ name, modifier, nodes });
    for (const needed of nodes) {
      (modifier?.isDeferred ? deferred : prerequisites).push(needed);
      if (!isSingleton(needed) && !modifier?.crossesScopes) shortLived.push(needed);
    }
  }
  return { links, prerequisites, shortLived };
}

/** The one bean that a target means. Among several, the application's own beat automatic ones, then a primary one wins. */
export function choose(registry: Registry, target: Target, asker?: BeanNode): BeanNode {
  const found = prefer(prefer(registry.find(target), (node) => !node.isAutomatic), (node) => node.definition.primary);
  if (found.length === 1) return found[0];
  const needed = `${quote(target.name)}${asker ? `, needed by ${chainOf(asker)}` : ""}`;
  if (!found.length) {
    const reasons = [...registry.decisions.values()].flatMap((decision) => decision.explainAbsence(target) ?? []);
    fail(
      "missing-bean",
      `No bean provides ${needed}${bullets(reasons)}`,
      target["~ifMissing"] ?? "Add a bean that provides it to the sources, or make the need optional().",
    );
  }
  const candidates = found.map((node) => `${quote(node.name)}, from ${registeredIn(node)}`);
  fail(
    "ambiguous-bean",
    `Several beans provide ${needed}:${bullets(candidates)}`,
    "Mark one as primary, need one by its definition, or take them all with all().",
  );
}

function prefer(nodes: BeanNode[], isPreferred: (node: BeanNode) => unknown): BeanNode[] {
  return nodes.some(isPreferred) ? nodes.filter(isPreferred) : nodes;
}

function refuseCycle(stack: Frame[], first: BeanNode): never {
  const names = stack.slice(stack.findIndex(({ node }) => node === first)).map(({ node }) => node.name);
  fail(
    "bean-cycle",
    `These beans need each other in a cycle:\n\n┌─▶ ${names.join("\n│    ↓\n│   ")}\n└────┘`,
    "Remove one of the needs, or wrap it in provider().",
  );
}

/** A singleton may not reach a request's bean, whether directly, through providers or through prototypes. */
function checkScopes(singleton: BeanNode, linked: Map<BeanNode, Wiring>, seenPrototypes: Set<BeanNode>): void {
  const holders = [singleton];
  for (const holder of holders) {
    for (const node of (holder.wiring ?? linked.get(holder)!).shortLived) {
      if (!isPrototype(node)) refuseOutsideRequest(node, `the singleton ${quote(singleton.name)}`);
      if (!seenPrototypes.has(node)) holders.push(node);
      seenPrototypes.add(node);
    }
  }
}

export function refuseOutsideRequest({ name }: BeanNode, asker: string): never {
  fail(
    "scope-mismatch",
    `Bean ${quote(name)} is made once for each request, so ${asker} cannot have it`,
    'Need it through perRequest(), or from a bean with scope: "request".',
  );
}
