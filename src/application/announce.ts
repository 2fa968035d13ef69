import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { RunListener, RunMoment } from "../context/events.ts";
import type { AnyEvent, Invoke } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import type { Services } from "./services.ts";

export const runListeners: ExtensionPoint<RunListener> = { kind: "runListener" };

/** Makes each call to a listener a step inside `parent`. */
export function asListenerSteps({ cancellation }: Services, name: string, parent: Step): Invoke {
  return (call) => {
    cancellation.check();
    return parent.measure(`${name} listener`, () => call(), { kind: "listener" });
  };
}

/** Tells a moment of the run to its listeners, then to the run listeners. `between` goes between the two. */
export async function announce<Event extends AnyEvent & { type: RunMoment }>(
  { events, sources }: Services,
  event: Event,
  { invoke, between }: { invoke: Invoke; between?(): unknown },
): Promise<void> {
  await events.dispatch(event, invoke);
  await between?.();
  for (const listener of extensionsOf(runListeners, sources)) {
    if (listener[event.type]) await invoke(() => listener[event.type]!(event as never));
  }
}
