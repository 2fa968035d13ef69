import { fail, quote } from "../base/errors.ts";
import { type Modifier, type Target, targetOf } from "./needs.ts";
import { type BeanNode, type Link, originOf, type Registry } from "./registry.ts";

/** A node that is being linked, and how many of its edges have been followed. */
interface Frame {
  readonly node: BeanNode;
  readonly edges: BeanNode[];
  /** What it needs that may be bound to a request. */
  readonly scoped: BeanNode[];
  next: number;
}

/**
 * Works out what the needs of `roots` mean, and of everything they lead to, and refuses a graph that cannot be made.
 * Returns the nodes that were new to it, each after what it needs. It keeps its own stack, so depth is no limit.
 */
export function link(registry: Registry, roots: Iterable<BeanNode>): BeanNode[] {
  const linked: BeanNode[] = [];
  const queue = [...roots];
  const stack: Frame[] = [];
  const open = new Set<BeanNode>();

  const enter = (node: BeanNode) => {
    const frame: Frame = { node, edges: [], scoped: [], next: 0 };
    const { needs } = node.definition;
    node.links = [];
    for (const name in needs) {
      const need: Link["need"] = needs[name];
      const nodes = choose(registry, targetOf(needs[name]), need.count, node);
      node.links.push({ name, need, nodes });
      for (let index = 0; index < nodes.length; index++) {
        (need.defer ? queue : frame.edges).push(nodes[index]);
        if (nodes[index].definition.scope && !need.crossesScopes) frame.scoped.push(nodes[index]);
      }
    }
    open.add(node);
    stack.push(frame);
  };

  for (let index = 0; index < queue.length; index++) {
    if (!queue[index].edges) enter(queue[index]);
    while (stack.length) {
      const top = stack[stack.length - 1];
      const needed = top.edges[top.next++];
      if (needed) {
        if (open.has(needed)) cycle(stack, needed);
        needed.neededBy ??= top.node;
        if (!needed.edges) enter(needed);
      } else {
        if (top.scoped.length) checkScope(top);
        stack.pop();
        open.delete(top.node);
        top.node.edges = top.edges;
        linked.push(top.node);
      }
    }
  }
  return linked;
}

/** The beans that meet a need. Among several, the application's own beat automatic ones, and then a primary one wins. */
export function choose(registry: Registry, target: Target, count?: Modifier["count"], asker?: BeanNode): BeanNode[] {
  const found = registry.find(target);
  return count === "all" || found.length === 1 || (count && !found.length)
    ? found
    : chooseOne(registry, target, found, asker);
}

function chooseOne(registry: Registry, target: Target, found: BeanNode[], asker?: BeanNode): BeanNode[] {
  const needed = `${quote(target.name)}${asker ? `, needed by ${chainOf(asker)}` : ""}`;
  if (!found.length) {
    fail(
      "missing-bean",
      `No bean provides ${needed}${registry.decisions?.explain(target) ?? ""}`,
      "Add a bean that provides it to the sources, or make the need optional().",
    );
  }
  for (const prefers of [(node: BeanNode) => !node.isAutomatic, (node: BeanNode) => node.definition.primary]) {
    if (found.some(prefers)) found = found.filter(prefers);
  }
  if (found.length === 1) return found;
  const lines = found.map((node) => `\n  - ${quote(node.name)}, from ${originOf(node)}`);
  fail(
    "ambiguous-bean",
    `Several beans provide ${needed}:${lines.join("")}`,
    "Mark one as primary, need one by its definition, or take them all with all().",
  );
}

/** A bean's name, then those of the beans that led to it. */
export function chainOf({ name, neededBy }: BeanNode, most = 10): string {
  return quote(name) + (neededBy && most > 1 ? `, needed by ${chainOf(neededBy, most - 1)}` : "");
}

function cycle(stack: Frame[], first: BeanNode): never {
  const names = stack.slice(stack.findIndex(({ node }) => node === first)).map(({ node }) => node.name);
  fail(
    "bean-cycle",
    `These beans need each other in a cycle:\n\n┌─▶ ${names.join("\n│    ↓\n│   ")}\n└────┘`,
    "Remove one of the needs, or wrap it in provider().",
  );
}

function checkScope({ node, scoped }: Frame): void {
  const { scope = "singleton" } = node.definition;
  for (const needed of scoped) {
    node.requestBound ??= needed.definition.scope === "request" ? needed : needed.requestBound;
  }
  if (node.requestBound && scope === "singleton") {
    outsideRequest(node.requestBound, `the singleton ${quote(node.name)}`);
  }
}

export function outsideRequest({ name }: BeanNode, asker: string): never {
  fail(
    "scope-mismatch",
    `Bean ${quote(name)} is made once for each request, so ${asker} cannot have it`,
    'Need it through perRequest(), or from a bean with scope: "request".',
  );
}
