// Asking for a bean at a moment of one's own choosing. The check of the graph cannot see these calls, so the cycles that
// they make are found here.
import { isThenable } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import type { Home, Instance } from "./instance.ts";
import type { BeanNode } from "./node.ts";

/** A linked bean's value, made first if need be. */
export async function resolveBean(home: Home, node: BeanNode): Promise<unknown> {
  return valueOf(await ask(home, node, home.factory.caller));
}

/** Resolves to a linked bean's instance once that can be used. `asker` is the bean that is waiting, if that is known. */
export async function ask(home: Home, node: BeanNode, asker: Instance | undefined): Promise<Instance> {
  const { restoreGate } = home.factory;
  if (restoreGate && !asker) await restoreGate;
  const instance = home.obtain(node, asker);
  // From its own `onStart` a bean can be asked for, as it could if it had been made at start.
  const isOwnStart = instance === asker && instance.state === "starting";
  if (instance.state === "ready" || isOwnStart) return instance;
  if (asker) untangle(asker, instance);
  await (asker ? instance.whenUsable() : instance.whenReady());
  return instance;
}

/** If `wanted` is waiting for `asker`, neither could ever go on. A bean on the way that only has to start can be lent. */
function untangle(asker: Instance, wanted: Instance): void {
  for (let chain = waitingChain(wanted, asker); chain; chain = waitingChain(wanted, asker)) {
    const lender = chain.find(({ state }) => state === "starting");
    if (!lender) refuseCycle(asker, wanted);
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

export function refuseCycle(asker: Instance, wanted: Instance): never {
  const hasProvider = asker.node.wiring!.links.some(({ nodes }) => nodes.includes(wanted.node));
  const how = hasProvider ? "called the provider of" : "asked for";
  asker.awaited?.delete(wanted);
  fail(
    "bean-cycle",
    `Bean ${quote(asker.node.name)} ${how} ${quote(wanted.node.name)}, which is waiting for it`,
    "Ask for it after create has returned.",
  );
}

/** A promise cannot hold a value that has a `then`, such as a mock that answers every property. So that is hidden. */
export function valueOf({ value }: Instance): unknown {
  if (!isThenable(value)) return value;
  return new Proxy(value, { get: (target, key) => key === "then" ? undefined : Reflect.get(target, key) });
}
