// What happens when a bean calls a provider. Unlike a call of `context.resolve`, it is known whose call it is.
import { retire, withDependencies, withDependents } from "./close-order.ts";
import type { Instance } from "./instance.ts";
import { type BeanNode, isPrototype } from "./node.ts";
import { refuseCycle, valueOf, waitingChain } from "./resolve.ts";

const CALLED = "called the provider of";

/** A linked bean's value, made first if need be, for `holder` to keep. */
export async function provide(holder: Instance, node: BeanNode): Promise<unknown> {
  const { home } = holder;
  const asker = home.creating ?? (holder.isUnderWay ? holder : undefined);
  if (home.hold && !asker) await home.hold;
  if (asker && isPrototype(node)) refuseEndlessPrototypes(asker, node);
  const instance = home.obtain(node, asker);
  // From its own `onStart` a bean can be asked for, as it could if it had been made at start.
  const isOwnStart = instance === asker && instance.state === "starting";
  if (instance.state !== "ready" && !isOwnStart) {
    if (asker) untangle(asker, instance);
    await (asker ? instance.whenUsable() : instance.whenReady());
  }
  noteProvided(holder, instance);
  return valueOf(instance);
}

/** If `wanted` is waiting for `asker`, neither could ever go on. A bean on the way that only has to start can be lent. */
function untangle(asker: Instance, wanted: Instance): void {
  for (let chain = waitingChain(wanted, asker); chain; chain = waitingChain(wanted, asker)) {
    const lender = chain.find(({ state }) => state === "starting");
    if (!lender) refuseCycle(asker, wanted, CALLED);
    lender.lend(() => retire(withDependents([lender], lender.home.allOpen())));
  }
}

/** Each call makes a new prototype, so in a cycle of them none is ever met twice. Its definition is. */
function refuseEndlessPrototypes(asker: Instance, prototype: BeanNode): void {
  const wanted = new Set([prototype]);
  for (const { wiring } of wanted) {
    for (const needed of wiring!.prerequisites) if (isPrototype(needed)) wanted.add(needed);
  }
  for (let at: Instance | undefined = asker; at && isPrototype(at.node); at = at.madeFor) {
    if (wanted.has(at.node)) refuseCycle(asker, at, CALLED);
  }
}

/** Remembers that `holder` has `instance`, so that it is closed first, and made again if `instance` is. */
function noteProvided(holder: Instance, instance: Instance): void {
  if (holder === instance || holder.provided?.has(instance)) return;
  // A prototype with nothing to close is not kept, or a provider that is called often would fill the memory.
  if (isPrototype(instance.node) && !instance.hooks) {
    for (const held of [...instance.needs, ...instance.provided?.keys() ?? []]) noteProvided(holder, held);
    return;
  }
  const isCyclic = instance.home === holder.home && withDependencies(instance).has(holder);
  (holder.provided ??= new Map()).set(instance, { isCyclic });
}
