import { inCreationOrder, type Instance } from "./instance.ts";

/** The reverse of creation, except that a bean goes before what it got through a provider, where no cycle forbids that. */
export function dependentsFirst(instances: Iterable<Instance>): Instance[] {
  const left = inCreationOrder(instances);
  if (!left.some(({ provided }) => provided)) return left.reverse();
  const users = new Map<Instance, number>();
  const count = ({ needs, provided }: Instance, by: number) => {
    const add = (used: Instance) => users.set(used, (users.get(used) ?? 0) + by);
    needs.forEach(add);
    provided?.forEach(({ isCyclic }, used) => isCyclic || add(used));
  };
  for (const instance of left) count(instance, 1);
  return left.slice().map(() => {
    const [next] = left.splice(left.findLastIndex((instance) => !users.get(instance)), 1);
    count(next, -1);
    return next;
  });
}
