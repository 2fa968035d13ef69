import { bean, type CommonOptions, type Definition } from "../../context/definition.ts";
import type { Needs, Supplied, Token } from "../../context/needs.ts";

/** The part of a Worker's execution context that Vernal uses. */
export interface ExecutionContext {
  /** Keeps the invocation alive until the promise settles. */
  waitUntil(promise: Promise<unknown>): void;
}

/** A cron trigger that has fired. */
export interface ScheduledEvent {
  /** Its expression. */
  readonly cron: string;
  /** When it was due, in milliseconds since 1970. */
  readonly scheduledTime: number | Date;
}

/** Messages from a queue. */
export interface QueueBatch<Body = unknown> {
  /** The queue's name. */
  readonly queue: string;
  /** The messages. */
  readonly messages: readonly { id: string; body: Body; attempts: number; ack(): void; retry(): void }[];
  /** Marks all of them as delivered. */
  ackAll(): void;
  /** Asks for all of them again. */
  retryAll(): void;
}

/** A bean that a Worker's event runs. */
export interface TriggerOptions<N extends Needs, Event> extends CommonOptions<N> {
  /** Handles the event. */
  run(needs: Supplied<N>, event: Event, executionContext: ExecutionContext): unknown;
}

export interface Trigger {
  /** The cron expression, or the queue, that it is for; `undefined` for any. */
  readonly only: string | undefined;
  run(event: never, executionContext: ExecutionContext): unknown;
}

export const SCHEDULED: Token<Trigger> = { "~kind": "token", name: "vernal.scheduled" };
export const QUEUE: Token<Trigger> = { "~kind": "token", name: "vernal.queue" };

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

function trigger<N extends Needs>(
  provides: Token<Trigger>,
  only: string | undefined,
  { run, ...options }: TriggerOptions<N, never>,
): Definition {
  return bean({
    ...options,
    provides,
    lazy: true,
    create: (needs): Trigger => ({ only, run: (event, executionContext) => run(needs, event, executionContext) }),
  });
}
