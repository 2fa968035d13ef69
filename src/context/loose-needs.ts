import type { Container } from "./container.ts";
import { bean, isDefinition } from "./definition.ts";
import { link } from "./graph.ts";
import { Module } from "./module.ts";
import { type Needs, targetOf } from "./needs.ts";
import type { BeanNode } from "./node.ts";
import { settleDefinitions } from "./refresh.ts";
import { checkNeed } from "./registry.ts";

/**
 * A linked node whose value is these needs, supplied, for code that is not a bean. The node is not registered. A
 * definition among the needs is, if the application does not have it yet, as it would be by a bean that needed it.
 */
export async function nodeForNeeds(container: Container, name: string, needs: Needs): Promise<BeanNode> {
  const { registry, root, surroundings: { timeline } } = container;
  const node: BeanNode = {
    name,
    key: name,
    owner: root,
    definition: bean({ name, needs, scope: "request", create: (supplied) => supplied }),
    from: name,
    isAutomatic: false,
    index: Infinity,
    depth: registry.depth,
    isReplacement: false,
    wiring: undefined,
    neededBy: undefined,
  };
  for (const key in needs) checkNeed(needs[key], key, node);
  const definitions = Object.values(needs).map(targetOf).filter(isDefinition);
  const unlinked = definitions.filter((definition) => !registry.find(definition)[0]?.wiring);
  if (unlinked.length) {
    const module = new Module({ isLazy: true });
    registry.add(unlinked, { module, from: node, isListed: false, isAutomatic: false });
    await timeline.measure(name, (step) => settleDefinitions(container, module, step));
    for (const added of module.nodes) root.nodes.add(added);
  }
  link(registry, [node]);
  for (const { nodes } of node.wiring!.links) for (const needed of nodes) root.nodes.add(needed);
  return node;
}
