import type { Ordered } from "../base/source.ts";
import type { Arguments } from "../environment/arguments.ts";
import type { Environment } from "../environment/environment.ts";
import type { AnyEvent } from "../events/dispatcher.ts";
import type { Startup } from "../startup/timeline.ts";
import type { Bootstrap } from "./bootstrap.ts";
import type { Availability, Context } from "./context.ts";

/** What each of Vernal's own events carries besides its `type`. */
export interface Events {
  /** The run has begun. */
  starting: { bootstrap: Bootstrap; startup: Startup };
  /** The configuration is complete. */
  environmentPrepared: { bootstrap: Bootstrap; environment: Environment; args: Arguments };
  /** The context exists and the initializers have run. */
  contextPrepared: { context: Context };
  /** The sources are registered, and no bean is made yet. */
  contextLoaded: { context: Context };
  /** The singletons exist and the lifecycles have started. */
  refreshed: { context: Context };
  /** The application has started, and the runners are next. */
  started: { context: Context };
  /** The runners have finished. */
  ready: { context: Context };
  /** The start failed, with what was thrown. */
  failed: { error: unknown; context: Context | undefined };
  /** Whether the application is in working order. Publish it yourself to change that. */
  liveness: { state: Availability["liveness"] };
  /** Whether the application wants traffic. Publish it yourself to change that. */
  readiness: { state: Availability["readiness"] };
  /** The application has settled on an exit code other than 0. */
  exitCode: { exitCode: number };
  /** The context is about to stop its lifecycles and close its beans. */
  closed: { context: Context };
  /** A snapshot is about to be taken. */
  checkpoint: { context: Context };
  /** This process was restored from a snapshot, or the snapshot failed. */
  restore: { context: Context };
}

/** A kind of event of your own. Call it to make one. */
export interface EventType<Data extends object = object> extends AnyEvent {
  (data: Data): Data & AnyEvent;
}

/** What can be listened to: one of Vernal's events, one of yours, or `*` for all. */
export type EventName = keyof Events | "*" | (AnyEvent & ((data: never) => AnyEvent));

/** The event that a listener for `E` receives. */
export type EventOf<E extends EventName> = E extends keyof Events ? { readonly type: E } & Readonly<Events[E]>
  : E extends (data: never) => infer Event ? Event
  : AnyEvent;

/** The moments of the run, as methods. Each is called after the listeners of the event with its name. */
export type RunListener =
  & Ordered
  & { readonly [Moment in RunMoment]?: (event: EventOf<Moment>) => unknown };

export type RunMoment =
  | "starting"
  | "environmentPrepared"
  | "contextPrepared"
  | "contextLoaded"
  | "started"
  | "ready"
  | "failed";

/**
 * Defines a kind of event of your own.
 *
 * @example
 * ```ts
 * import { event, listener, run } from "vernal";
 *
 * const orderPlaced = event<{ id: string }>("orderPlaced");
 * await using context = await run({ sources: [listener(orderPlaced, ({ id }) => console.log(id))] });
 * await context.publish(orderPlaced({ id: "a1" }));
 * ```
 */
export function event<Data extends object = Record<never, never>>(type: string): EventType<Data> {
  return Object.assign((data: Data) => ({ ...data, type }), { type });
}

export function typeOf(name: EventName): string {
  return typeof name === "string" ? name : name.type;
}
