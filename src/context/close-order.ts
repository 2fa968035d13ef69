import { ignore, within } from "../base/async.ts";
import type { Instance } from "./instance.ts";

export function inCreationOrder(instances: Iterable<Instance>): Instance[] {
  return [...instances].sort((a, b) => a.sequence - b.sequence);
}

/** What an instance must not outlive: its needs, and what providers gave it where that makes no cycle. */
export function dependenciesOf({ needs, provided }: Instance): readonly Instance[] {
  if (!provided) return needs;
  return [...needs, ...[...provided].filter(([, { isCyclic }]) => !isCyclic).map(([instance]) => instance)];
}

/** An instance, and all that it depends on, however indirectly. */
export function withDependencies(instance: Instance): Set<Instance> {
  const reached = new Set([instance]);
  for (const each of reached) for (const dependency of dependenciesOf(each)) reached.add(dependency);
  return reached;
}

/** The reverse of creation, except that a bean also goes before what a provider gave it later. */
export function dependentsFirst(instances: Iterable<Instance>): Instance[] {
  const wanted = new Set(inCreationOrder(instances));
  const entered = new Set<Instance>();
  const dependenciesFirst: Instance[] = [];
  const stack: { instance: Instance; unvisited: Instance[] }[] = [];
  const enter = (instance: Instance) => {
    if (entered.has(instance)) return;
    entered.add(instance);
    stack.push({ instance, unvisited: [...dependenciesOf(instance)].reverse() });
  };
  for (const start of wanted) {
    enter(start);
    while (stack.length) {
      const dependency = stack[stack.length - 1].unvisited.pop();
      if (dependency) enter(dependency);
      else dependenciesFirst.push(stack.pop()!.instance);
    }
  }
  return dependenciesFirst.filter((instance) => wanted.has(instance)).reverse();
}

/** These instances, and all those `among` the others that hold one of them, however indirectly. */
export function withDependents(instances: Iterable<Instance>, among: Iterable<Instance>): Set<Instance> {
  const holders = new Map<Instance, Instance[]>();
  const all = new Set(among);
  for (const holder of all) {
    for (const held of [...holder.needs, ...holder.provided?.keys() ?? []]) {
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
