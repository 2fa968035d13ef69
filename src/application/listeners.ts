import { extension } from "../base/extension.ts";
import type { Ordered, Source } from "../base/source.ts";
import { type EventName, type EventOf, type RunListener, typeOf } from "../context/events.ts";
import { listeners } from "../events/dispatcher.ts";
import { runListeners } from "./announce.ts";
import { EARLY } from "./callbacks.ts";

/**
 * Listens to an event, from the first moment of the run. Listeners are awaited one after another.
 *
 * @example
 * ```ts
 * import { listener } from "vernal";
 *
 * export const hello = listener("ready", ({ context }) => console.log(`${context.name} is open`));
 * ```
 */
export function listener<E extends EventName>(
  type: E,
  handle: (event: EventOf<E>) => unknown,
  options?: Ordered,
): Source {
  return extension({ ...listeners, carries: EARLY }, { type: typeOf(type), handle, order: options?.order });
}

/**
 * Follows the run from `starting` to `ready` or `failed`.
 *
 * @example
 * ```ts
 * import { runListener } from "vernal";
 *
 * export const audit = runListener({
 *   starting: () => console.log("starting"),
 *   failed: ({ error }) => console.error(error),
 * });
 * ```
 */
export function runListener(moments: RunListener): Source {
  return extension({ ...runListeners, carries: EARLY }, moments, moments);
}
