import type { Instance } from "./instance.ts";
import type { Modifier } from "./needs.ts";
import type { BeanNode } from "./node.ts";

/** A need that supplies a way to get the bean later. */
export interface DeferredNeed<T = unknown> extends Modifier<T> {
  readonly isDeferred: true;
  supply(node: BeanNode, owner: Instance): T;
}

/** The first argument of `create`, for an instance whose needs have all been made. */
export function supply(instance: Instance): Record<string, unknown> {
  const supplied: Record<string, unknown> = {};
  let taken = 0;
  const takeNext = () => instance.needs[taken++].value;
  for (const { name, modifier, nodes } of instance.node.wiring!.links) {
    if (modifier?.isDeferred) supplied[name] = (modifier as DeferredNeed).supply(nodes[0], instance);
    else if (modifier?.count === "all") supplied[name] = nodes.map(takeNext);
    else supplied[name] = nodes.length ? takeNext() : undefined;
  }
  return supplied;
}
