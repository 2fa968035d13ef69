import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { RunListener, RunMoment } from "../context/events.ts";
import type { AnyEvent, Invoke } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import type { Services } from "./services.ts";

/** The event of one of the run's own moments. */
export type Moment = AnyEvent & { readonly type: RunMoment };

/** A source of this hears `started`, `ready` and `failed`. One from `runListener()` carries the code for the rest. */
export const runListeners: ExtensionPoint<RunListener> = { kind: "runListener" };

/** Makes each call to a listener a step inside `parent`. */
export function asListenerSteps({ cancellation }: Services, name: string, parent: Step): Invoke {
  return (call) => {
    cancellation.check();
    return parent.measure(`${name} listener`, () => call(), { kind: "listener" });
  };
}

/** Tells a moment of the run to its listeners, then to the run listeners. */
export async function announce<Event extends Moment>(services: Services, event: Event, invoke: Invoke): Promise<void> {
  await services.events.dispatch(event, invoke);
  await tellRunListeners(services, event, invoke);
}

export async function tellRunListeners({ sources }: Services, event: Moment, invoke: Invoke): Promise<void> {
  for (const listener of extensionsOf(runListeners, sources)) {
    if (listener[event.type]) await invoke(() => listener[event.type]!(event as never));
  }
}
