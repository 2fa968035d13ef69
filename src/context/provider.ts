import { fail, quote } from "../base/errors.ts";
import { dependentsFirst } from "./close-order.ts";
import { modifier, type Need, type Target } from "./needs.ts";
import type { BeanNode } from "./registry.ts";
import { settled } from "./instance.ts";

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
  return modifier({
    target,
    defer: (node, owner) => async () => {
      if (!owner.isReady && dependsOn(node, owner.node)) {
        fail(
          "bean-cycle",
          `Bean ${quote(owner.node.name)} called the provider of ${quote(node.name)}, which is waiting for it`,
          "Call the provider after create has returned.",
        );
      }
      const instance = owner.scope.obtain(node);
      if (node.definition.scope !== "prototype" && !owner.provided?.has(instance)) {
        owner.scope.closeOrder = dependentsFirst;
        (owner.provided ??= new Map()).set(instance, { isCyclic: dependsOn(node, owner.node) });
      }
      return await settled(instance);
    },
  });
}

function dependsOn(node: BeanNode, other: BeanNode): boolean {
  const reached = new Set([node]);
  for (const { edges } of reached) for (const edge of edges ?? []) reached.add(edge);
  return reached.has(other);
}
