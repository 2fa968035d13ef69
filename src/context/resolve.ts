// Asking for a bean at a moment of one's own choosing. The check of the graph cannot see these calls, so the cycles that
// they make, and the order of closing that they imply, are found here.
import { isThenable } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import { withDependencies } from "./close-order.ts";
import type { Home, Instance } from "./instance.ts";
import { type BeanNode, isPrototype } from "./node.ts";

/** A linked bean's value, made first if need be. `holder` is the bean that will keep it, where that is known. */
export async function resolveBean(home: Home, node: BeanNode, holder?: Instance): Promise<unknown> {
  const asker = home.creating ?? (holder?.isUnderWay ? holder : undefined);
  const keeper = holder ?? asker;
  if (home.hold && !asker) await home.hold;
  if (asker && isPrototype(node)) refuseEndlessPrototypes(asker, node);
  const instance = home.obtain(node, asker);
  // From its own `onStart` a bean can be asked for, as it could if it had been made at start.
  const isOwnStart = instance === asker && instance.state === "starting";
  if (instance.state !== "ready" && !isOwnStart) {
    if (asker) untangle(asker, instance);
    await (asker ? instance.whenUsable() : instance.whenReady());
  }
  if (keeper) noteProvided(keeper, instance);
  return withoutThen(instance.value);
}

/** If `wanted` is waiting for `asker`, neither could ever go on. A bean on the way that only has to start can be lent. */
function untangle(asker: Instance, wanted: Instance): void {
  for (let chain = waitingChain(wanted, asker); chain; chain = waitingChain(wanted, asker)) {
    const lender = chain.find(({ state }) => state === "starting");
    if (!lender) {
      asker.awaited?.delete(wanted);
      refuseCycle(asker, wanted.node);
    }
    lender.lend();
  }
}

/** The instances through which `first` is waiting for `last`, with both ends; `undefined` if it is not. */
function waitingChain(first: Instance, last: Instance): Instance[] | undefined {
  const cameFrom = new Map<Instance, Instance | undefined>([[first, undefined]]);
  for (const instance of cameFrom.keys()) {
    if (!instance.isUnderWay || instance.isUsable) continue;
    if (instance === last) {
      const chain = [];
      for (let at: Instance | undefined = last; at; at = cameFrom.get(at)) chain.push(at);
      return chain;
    }
    for (const next of [...instance.needs, ...instance.awaited ?? []]) {
      if (!cameFrom.has(next)) cameFrom.set(next, instance);
    }
  }
  return undefined;
}

/** Each call makes a new prototype, so in a cycle of them none is ever met twice. Its definition is. */
function refuseEndlessPrototypes(asker: Instance, prototype: BeanNode): void {
  const wanted = new Set([prototype]);
  for (const { wiring } of wanted) {
    for (const needed of wiring!.prerequisites) if (isPrototype(needed)) wanted.add(needed);
  }
  for (let at: Instance | undefined = asker; at && isPrototype(at.node); at = at.madeFor) {
    if (wanted.has(at.node)) refuseCycle(asker, prototype);
  }
}

function refuseCycle(asker: Instance, wanted: BeanNode): never {
  const hasProvider = asker.node.wiring!.links.some(({ nodes }) => nodes.includes(wanted));
  const how = hasProvider ? "called the provider of" : "asked for";
  fail(
    "bean-cycle",
    `Bean ${quote(asker.node.name)} ${how} ${quote(wanted.name)}, which is waiting for it`,
    "Call the provider, or context.resolve(), after create has returned.",
  );
}

/** Remembers that `keeper` has `instance`, so that it is closed first, and made again if `instance` is. */
export function noteProvided(keeper: Instance, instance: Instance): void {
  if (keeper === instance || keeper.provided?.has(instance)) return;
  // A prototype with nothing to close is not kept, or a provider that is called often would fill the memory.
  if (isPrototype(instance.node) && !instance.hooks) {
    for (const held of [...instance.needs, ...instance.provided?.keys() ?? []]) noteProvided(keeper, held);
    return;
  }
  const isCyclic = instance.home === keeper.home && withDependencies(instance).has(keeper);
  (keeper.provided ??= new Map()).set(instance, { isCyclic });
}

/** A promise cannot hold a value that has a `then`, such as a mock that answers every property. So that is hidden. */
function withoutThen(value: unknown): unknown {
  if (!isThenable(value)) return value;
  return new Proxy(value, { get: (target, key) => key === "then" ? undefined : Reflect.get(target, key) });
}
