import type { ExecutionContext } from "../../base/wait-until.ts";
import type { CommonOptions, Definition } from "../../context/definition.ts";
import { type EventHandler, eventHandler } from "../../context/event-handler.ts";
import type { Needs, Supplied, Token } from "../../context/needs.ts";
import type { EmailMessage, QueueBatch, ScheduledEvent } from "./events.ts";

/** A bean that a Worker's event runs. */
export interface TriggerOptions<N extends Needs, Event> extends CommonOptions<N> {
  /** Handles the event. Its needs may be request-scoped: those are the event's own. */
  run(needs: Supplied<N>, event: Event, executionContext: WorkerContext): unknown;
}

/** The execution context of a Worker's event. It is Cloudflare's own object, with whatever else that has. */
export interface WorkerContext extends ExecutionContext {
  /** Lets the origin answer a request if the Worker throws. */
  passThroughOnException(): void;
  /** What the caller or the configuration has set for this Worker. */
  readonly props: unknown;
  /** A binding for each of the Worker's own exports. */
  readonly exports: unknown;
}

export type Trigger = EventHandler<[event: never, executionContext: never]>;

export interface TriggerDefinition extends Definition {
  /** The cron expression, or the queue, that it is for. It is here so that finding an event's triggers makes no bean. */
  readonly "~only"?: string;
}

export const SCHEDULED: Token<Trigger> = { "~kind": "token", name: "vernal.scheduled" };
export const QUEUE: Token<Trigger> = { "~kind": "token", name: "vernal.queue" };
export const EMAIL: Token<Trigger> = { "~kind": "token", name: "vernal.email" };

/**
 * Runs on a Worker's cron triggers: on all of them, or on the one that `cron` names. Its beans are made on first use.
 *
 * @example
 * ```ts
 * import { scheduled } from "vernal/workers";
 *
 * export const nightly = scheduled({ name: "nightly", cron: "0 3 * * *", run: () => console.log("tidying") });
 * ```
 */
export function scheduled<N extends Needs = Record<never, never>>(
  { cron, ...options }: TriggerOptions<N, ScheduledEvent> & { readonly cron?: string },
): Definition {
  return trigger(SCHEDULED, cron, options);
}

/**
 * Consumes a Worker's queues: all of them, or the one that `queue` names. Its beans are made on first use.
 *
 * @example
 * ```ts
 * import { queue, type QueueBatch } from "vernal/workers";
 *
 * export const mail = queue({
 *   name: "mail",
 *   queue: "outbox",
 *   run: (_, batch: QueueBatch<{ to: string }>) => batch.messages.forEach(({ body }) => console.log(body.to)),
 * });
 * ```
 */
export function queue<N extends Needs = Record<never, never>, Body = unknown>(
  { queue, ...options }: TriggerOptions<N, QueueBatch<Body>> & { readonly queue?: string },
): Definition {
  return trigger(QUEUE, queue, options);
}

/**
 * Handles the mail that Email Routing sends to a Worker. Its beans are made on first use.
 *
 * @example
 * ```ts
 * import { email } from "vernal/workers";
 *
 * export const inbox = email({ name: "inbox", run: (_, message) => message.forward("team@example.com") });
 * ```
 */
export function email<N extends Needs = Record<never, never>>(options: TriggerOptions<N, EmailMessage>): Definition {
  return trigger(EMAIL, undefined, options);
}

function trigger<N extends Needs>(
  token: Token<Trigger>,
  only: string | undefined,
  options: TriggerOptions<N, never>,
): TriggerDefinition {
  return { ...eventHandler(token, options), "~only": only };
}
