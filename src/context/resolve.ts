// Asking for a bean at a moment of one's own choosing. The check of the graph cannot see these calls, so the cycles that
// they make are found here.
import { isThenable } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import type { Home, Instance } from "./instance.ts";
import type { BeanNode } from "./node.ts";

/** A linked bean's value, made first if need be. If a `create` is on the call stack, that bean is taken to be asking. */
export async function resolveBean(home: Home, node: BeanNode): Promise<unknown> {
  const asker = home.creating;
  if (home.hold && !asker) await home.hold;
  const instance = home.obtain(node, asker);
  if (asker && waitingChain(instance, asker)) refuseCycle(asker, instance, "asked for");
  if (instance.state !== "ready") await instance.whenReady();
  return valueOf(instance);
}

/** The instances through which `first` is waiting for `last`, with both ends; `undefined` if it is not. */
export function waitingChain(first: Instance, last: Instance): Instance[] | undefined {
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

export function refuseCycle(asker: Instance, wanted: Instance, how: string): never {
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
