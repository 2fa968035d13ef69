import type { Need, Target } from "./needs.ts";
import { provide } from "./provide.ts";
import type { DeferredNeed } from "./supply.ts";

/**
 * Needs a function that gives a bean when it is called. This puts off a lazy bean, makes a prototype each time, and
 * breaks a cycle.
 *
 * @example
 * ```ts
 * import { bean, provider } from "vernal";
 *
 * const pdf = bean({ name: "pdf", lazy: true, create: () => ({ render: () => "%PDF" }) });
 * const reports = bean({
 *   name: "reports",
 *   needs: { pdf: provider(pdf) },
 *   create: ({ pdf }) => ({ print: async () => (await pdf()).render() }),
 * });
 * ```
 */
export function provider<T>(target: Target<T>): Need<() => Promise<T>> {
  const need: DeferredNeed<() => Promise<T>> = {
    "~kind": "need",
    target,
    isDeferred: true,
    supply: (node, owner) => () => provide(owner, node) as Promise<T>,
  };
  return need;
}
