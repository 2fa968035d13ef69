// The points at which a run calls the application's own code, and how it makes those calls.
import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Bootstrap } from "../context/bootstrap.ts";
import type { Context } from "../context/context.ts";
import type { RunListener, RunMoment } from "../context/events.ts";
import type { Token } from "../context/needs.ts";
import type { Arguments } from "../environment/arguments.ts";
import type { Environment } from "../environment/environment.ts";
import type { AnyEvent, Invoke } from "../events/dispatcher.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import type { Services } from "./services.ts";

/** What a callback of the run gets besides its subject. */
export interface RunTools {
  /** Aborts when the start is called off. */
  readonly signal: AbortSignal;
  /** The callback's step in the timeline. */
  readonly step: Step;
  /** What is logged before logging is set up is kept until it is. */
  readonly log: Logger;
  /** The singletons that exist before the context does. */
  readonly bootstrap: Bootstrap;
}

export type Callback<Subject> = (subject: Subject, tools: RunTools) => unknown;

export const bootstrapInitializers: ExtensionPoint<Callback<Bootstrap>> = { kind: "bootstrapInitializer" };
export const postProcessors: ExtensionPoint<Callback<Environment>> = { kind: "environmentPostProcessor" };
export const initializers: ExtensionPoint<Callback<Context>> = { kind: "initializer" };
export const runListeners: ExtensionPoint<RunListener> = { kind: "runListener" };

export const RUNNER: Token<Callback<Arguments>> = { "~kind": "token", "~isForStart": true, name: "vernal.runner" };

/** Calls `work` as a step inside `parent`, unless the start has been called off. */
export function callAsStep(
  { cancellation, log, bootstrapContext: { bootstrap } }: Services,
  work: (tools: RunTools) => unknown,
  { name, kind = "callback", parent }: { name: string; kind?: string; parent: Step },
): unknown {
  cancellation.check();
  return parent.measure(name, (step) =>
    work({
      step,
      log,
      bootstrap,
      get signal() {
        return cancellation.signal;
      },
    }), { kind });
}

/** Calls what is plugged into a point, one after another. */
export async function callAll<Subject>(
  services: Services,
  point: ExtensionPoint<Callback<Subject>>,
  { subject, parent, among = services.sources }: { subject: Subject; parent: Step; among?: Services["sources"] },
): Promise<void> {
  for (const callback of extensionsOf(point, among)) {
    await callAsStep(services, (tools) => callback(subject, tools), { name: point.kind, parent });
  }
}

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
