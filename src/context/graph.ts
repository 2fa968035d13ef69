import { fail, quote } from "../base/errors.ts";
import { asModifier, type Modifier, type Target } from "./needs.ts";
import { type BeanNode, originOf, type Registry } from "./registry.ts";

/**
 * Works out what the needs of `roots` mean, and of everything they lead to, and refuses a graph that cannot be made.
 * Returns the nodes that were new to it, each after what it needs. It keeps its own stack, so depth is no limit.
 */
export function link(registry: Registry, roots: Iterable<BeanNode>): BeanNode[] {
  const linked: BeanNode[] = [];
  const queue = [...roots];
  const stack: { node: BeanNode; edges: BeanNode[]; next: number }[] = [];
  const open = new Set<BeanNode>();

  const enter = (node: BeanNode) => {
    const edges: BeanNode[] = [];
    const { needs } = node.definition;
    node.links = [];
    for (const name in needs) {
      const need = asModifier(needs[name]);
      const nodes = choose(registry, need, node);
      node.links.push({ name, need, nodes });
      nodes.forEach((needed) => (need.defer ? queue : edges).push(needed));
    }
    open.add(node);
    stack.push({ node, edges, next: 0 });
  };

  for (const root of queue) {
    if (!root.edges) enter(root);
    for (let top; (top = stack.at(-1));) {
      const needed = top.edges[top.next++];
      if (!needed) {
        stack.pop();
        open.delete(top.node);
        checkScope(top.node);
        top.node.edges = top.edges;
        linked.push(top.node);
      } else if (open.has(needed)) {
        cycle(stack.slice(stack.findIndex(({ node }) => node === needed)).map(({ node }) => node.name));
      } else {
        needed.neededBy ??= top.node;
        if (!needed.edges) enter(needed);
      }
    }
  }
  return linked;
}

/** The beans that meet a need. Among several, the application's own beat automatic ones, and then a primary one wins. */
export function choose(registry: Registry, { target, count }: Modifier, asker?: BeanNode): BeanNode[] {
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
  fail(
    "ambiguous-bean",
    `Several beans provide ${needed}:${
      found.map((node) => `\n  - ${quote(node.name)}, from ${originOf(node)}`).join("")
    }`,
    "Mark one as primary, need one by its definition, or take them all with all().",
  );
}

/** A bean's name, then those of the beans that led to it. */
export function chainOf(node: BeanNode): string {
  const names = [];
  for (let at: BeanNode | undefined = node; at && names.length < 10; at = at.neededBy) names.push(quote(at.name));
  return names.join(", needed by ");
}

function cycle(names: string[]): never {
  fail(
    "bean-cycle",
    `These beans need each other in a cycle:\n\n┌─▶ ${names.join("\n│    ↓\n│   ")}\n└────┘`,
    "Remove one of the needs, or wrap it in provider().",
  );
}

function checkScope(node: BeanNode): void {
  const { scope = "singleton" } = node.definition;
  if (scope === "request") return void (node.requestBound = node);
  node.links!.forEach(({ need, nodes }) => {
    const needed = need.crossesScopes ? undefined : nodes.find(isRequestBound);
    node.requestBound ??= needed && (needed.requestBound ?? needed);
  });
  if (node.requestBound && scope === "singleton") {
    outsideRequest(node.requestBound, `the singleton ${quote(node.name)}`);
  }
}

function isRequestBound({ definition, requestBound }: BeanNode): boolean {
  return definition.scope === "request" || !!requestBound;
}

export function outsideRequest({ name }: BeanNode, asker: string): never {
  fail(
    "scope-mismatch",
    `Bean ${quote(name)} is made once for each request, so ${asker} cannot have it`,
    'Need it through perRequest(), or from a bean with scope: "request".',
  );
}
