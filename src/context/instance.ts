import type { Awaitable, Cancellation } from "../base/async.ts";
import type { BeanNode } from "./registry.ts";
import type { Scope } from "./scope.ts";
import type { Hook } from "./tools.ts";

/** One making of a bean. */
export interface Instance {
  readonly node: BeanNode;
  readonly scope: Scope;
  readonly needs: Instance[];
  readonly hooks: Hook[];
  readonly cancellation: Cancellation;
  /** Rises in the order that creation began, so a bean's is above those of its needs. */
  sequence: number;
  value?: unknown;
  isReady?: boolean;
  isReleased?: boolean;
  pending?: Promise<unknown>;
  /** The beans that it got later, through providers. A cyclic one needs this bean in turn. */
  provided?: Map<Instance, { readonly isCyclic: boolean }>;
}

/** An instance's value, now or once it has been made. */
export function settled(instance: Instance): Awaitable<unknown> {
  return instance.isReady ? instance.value : instance.pending;
}

export function inCreationOrder(instances: Iterable<Instance>): Instance[] {
  return [...instances].sort((a, b) => a.sequence - b.sequence);
}
