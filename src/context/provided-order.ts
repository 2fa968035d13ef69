import { heldBy } from "./close-order.ts";
import type { Instance } from "./instance.ts";

/** An instance whose dependencies are being put in order. */
interface Visit {
  readonly instance: Instance;
  /** Last first, so its needs come before what providers gave it. */
  readonly unvisited: Instance[];
  /** Whether the instance before it on the stack only got it from a provider. */
  readonly wasProvided: boolean;
}

/** Mends the order of creation, so that a bean also comes after what a provider gave it, where no cycle forbids that. */
export function providedFirst(created: readonly Instance[]): Instance[] {
  const wanted = new Set(created);
  const homes = new Set(created.map(({ home }) => home));
  const placed = new Set<Instance>();
  const stack: Visit[] = [];
  const onStack = new Set<Instance>();
  const enter = (instance: Instance, wasProvided: boolean) => {
    if (placed.has(instance) || !homes.has(instance.home)) return;
    if (!onStack.has(instance)) {
      stack.push({ instance, wasProvided, unvisited: heldBy(instance).reverse() });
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
  return [...placed].filter((instance) => wanted.has(instance));
}
