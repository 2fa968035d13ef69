// What happens when a bean calls a provider. Unlike a call of `context.resolve`, it is known whose call it is.
import { reachable } from "../base/reachable.ts";
import { heldBy } from "./close-order.ts";
import type { Instance } from "./instance.ts";
import { type BeanNode, isPrototype } from "./node.ts";
import { providedFirst } from "./provided-order.ts";
import { ask, refuseCycle, valueOf } from "./resolve.ts";

/** A linked bean's value, made first if need be, for `holder` to keep. */
export async function provide(holder: Instance, node: BeanNode): Promise<unknown> {
  const asker = holder.home.factory.caller ?? (holder.isUnderWay ? holder : undefined);
  if (asker && isPrototype(node)) refuseEndlessPrototypes(asker, node);
  const instance = await ask(holder.home, node, asker);
  noteProvided(holder, instance);
  return valueOf(instance);
}

/** Each call makes a new prototype, so in a cycle of them none is ever met twice. Its definition is. */
function refuseEndlessPrototypes(asker: Instance, prototype: BeanNode): void {
  const wanted = reachable([prototype], ({ wiring }) => wiring!.prerequisites.filter(isPrototype));
  for (let at: Instance | undefined = asker; at && isPrototype(at.node); at = at.madeFor) {
    if (wanted.has(at.node)) refuseCycle(asker, at);
  }
}

/** Remembers that `holder` has `instance`, so that it is closed first, and made again if `instance` is. */
function noteProvided(holder: Instance, instance: Instance): void {
  if (holder === instance || holder.provided?.has(instance)) return;
  // A prototype with nothing to close is not kept, or a provider that is called often would fill the memory.
  if (isPrototype(instance.node) && !instance.hooks) {
    for (const held of heldBy(instance)) noteProvided(holder, held);
    return;
  }
  (holder.provided ??= new Set()).add(instance);
  holder.home.factory.mendOrder = providedFirst;
}
