import { within } from "../base/async.ts";
import { reachable } from "../base/reachable.ts";
import type { Instance } from "./instance.ts";

export function inCreationOrder(instances: Iterable<Instance>): Instance[] {
  return [...instances].sort((a, b) => a.sequence - b.sequence);
}

/** The reverse of creation, except that a bean also goes before what a provider gave it. */
export function dependentsFirst(instances: Iterable<Instance>): Instance[] {
  const created = inCreationOrder(instances);
  const mend = created.find(({ home }) => home.factory.mendOrder)?.home.factory.mendOrder;
  return (mend?.(created) ?? created).reverse();
}

/** These instances, and all those `among` the others that hold one of them, however indirectly. */
export function withDependents(instances: Iterable<Instance>, among: Iterable<Instance>): Set<Instance> {
  const holders = new Map<Instance, Instance[]>();
  for (const holder of reachable(among, heldBy)) {
    for (const held of heldBy(holder)) {
      if (!holders.has(held)) holders.set(held, []);
      holders.get(held)!.push(holder);
    }
  }
  return reachable(instances, (held) => holders.get(held) ?? []);
}

/** Its needs, then what its providers gave it. */
export function heldBy({ needs, provided }: Instance): Instance[] {
  return [...needs, ...provided ?? []];
}

/**
 * Takes all of these out of use at once, then releases them, dependents first. Those whose `create` or `onStart` is
 * still running are told to give up, and get some time for that.
 */
export async function retire(instances: ReadonlySet<Instance>): Promise<void> {
  for (const instance of instances) instance.markClosing();
  const unfinished = [...instances].filter(({ making }) => making);
  if (unfinished.length) {
    const { rollbackTimeout } = unfinished[0].home.surroundings.settings;
    for (const { cancellation } of unfinished) cancellation.cancel();
    await within(rollbackTimeout, Promise.all(unfinished.map(({ making }) => making)));
  }
  for (const instance of dependentsFirst(instances)) await instance.home.release(instance);
}
