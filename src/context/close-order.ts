import { ignore, within } from "../base/async.ts";
import type { Instance } from "./instance.ts";

export function inCreationOrder(instances: Iterable<Instance>): Instance[] {
  return [...instances].sort((a, b) => a.sequence - b.sequence);
}

/** An instance, and all that it needs, however indirectly. */
export function withNeeds(instance: Instance): Set<Instance> {
  const reached = new Set([instance]);
  for (const { needs } of reached) for (const need of needs) reached.add(need);
  return reached;
}

/** An instance whose dependencies are being put in order. */
interface Visit {
  readonly instance: Instance;
  /** Last first, so its needs come before what providers gave it. */
  readonly unvisited: Instance[];
  /** Whether the instance before it on the stack only got it from a provider. */
  readonly wasProvided: boolean;
}

/** The reverse of creation, except that a bean also goes before what a provider gave it, where no cycle forbids that. */
export function dependentsFirst(instances: Iterable<Instance>): Instance[] {
  const wanted = new Set(inCreationOrder(instances));
  const homes = new Set([...wanted].map(({ home }) => home));
  const placed = new Set<Instance>();
  const stack: Visit[] = [];
  const onStack = new Set<Instance>();
  const enter = (instance: Instance, wasProvided: boolean) => {
    if (placed.has(instance) || !homes.has(instance.home)) return;
    if (!onStack.has(instance)) {
      stack.push({ instance, wasProvided, unvisited: [...instance.needs, ...instance.provided ?? []].reverse() });
      onStack.add(instance);
    } else if (!wasProvided) {
      // A cycle always has a provider in it. Going back to the nearest leaves that one edge out.
      const nearest = stack.findLastIndex(({ wasProvided }) => wasProvided);
      for (const visit of stack.splice(nearest)) onStack.delete(visit.instance);
    }
  };
  for (const start of wanted) {
    enter(start, false);
    while (stack.length) {
      const { instance, unvisited } = stack[stack.length - 1];
      const isProvided = unvisited.length <= (instance.provided?.size ?? 0);
      const dependency = unvisited.pop();
      if (dependency) enter(dependency, isProvided);
      else {
        stack.pop();
        onStack.delete(instance);
        placed.add(instance);
      }
    }
  }
  return [...placed].filter((instance) => wanted.has(instance)).reverse();
}

/** These instances, and all those `among` the others that hold one of them, however indirectly. */
export function withDependents(instances: Iterable<Instance>, among: Iterable<Instance>): Set<Instance> {
  const holders = new Map<Instance, Instance[]>();
  const all = new Set(among);
  for (const holder of all) {
    for (const held of [...holder.needs, ...holder.provided ?? []]) {
      all.add(held);
      if (!holders.has(held)) holders.set(held, []);
      holders.get(held)!.push(holder);
    }
  }
  const reached = new Set(instances);
  for (const each of reached) for (const holder of holders.get(each) ?? []) reached.add(holder);
  return reached;
}

/**
 * Takes all of these out of use at once, then releases them, dependents first. Those whose `create` or `onStart` is
 * still running are told to give up, and get some time for that.
 */
export async function retire(instances: ReadonlySet<Instance>): Promise<void> {
  for (const instance of instances) instance.markClosing();
  const unfinished = [...instances].filter(({ making }) => making);
  if (unfinished.length) {
    const { rollbackTimeout } = unfinished[0].home.surroundings.settings.current;
    for (const { cancellation } of unfinished) cancellation.cancel();
    await within<unknown>(rollbackTimeout, Promise.all(unfinished.map(({ making }) => making)), ignore);
  }
  for (const instance of dependentsFirst(instances)) await instance.home.release(instance);
}
