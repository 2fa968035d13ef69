import type { Application } from "../../application/run.ts";
import { fail, quote } from "../../base/errors.ts";
import type { Token } from "../../context/needs.ts";
import { unavailable } from "../../web/handler.ts";
import type { Bindings } from "./bindings.ts";
import { Isolate, StartFailed } from "./isolate.ts";
import {
  type ExecutionContext,
  QUEUE,
  type QueueBatch,
  SCHEDULED,
  type ScheduledEvent,
  type Trigger,
} from "./triggers.ts";

/** The default export of a Worker. */
export interface Worker {
  /** Answers a request through the application's routes. */
  fetch(request: Request, env: object, executionContext: ExecutionContext): Promise<Response>;
  /** Runs the application's `scheduled` beans. */
  scheduled(event: ScheduledEvent, env: object, executionContext: ExecutionContext): Promise<void>;
  /** Runs the application's `queue` beans. */
  queue(batch: QueueBatch, env: object, executionContext: ExecutionContext): Promise<void>;
}

/**
 * Makes a Worker of an application. It starts on the first event, since global scope has no bindings, timers or I/O.
 *
 * @example
 * ```ts
 * import { application } from "vernal";
 * import { worker } from "vernal/workers";
 *
 * export default worker(application({ name: "shop" }));
 * ```
 */
export function worker(application: Application): Worker {
  const isolate = new Isolate(application);
  const fire =
    <Event>(token: Token<Trigger>, subjectOf: (event: Event) => string) =>
    (event: Event, env: object, executionContext: ExecutionContext) =>
      isolate.use(env as Bindings, executionContext, async ({ context }) => {
        let handled = false;
        for (const { definition } of context["~container"].registry.find(token)) {
          const { only = subjectOf(event), run } = await context.resolve(definition) as Trigger;
          if (only !== subjectOf(event)) continue;
          handled = true;
          await run(event as never, executionContext);
        }
        // Returning quietly would acknowledge a queue's messages, and lose them.
        if (!handled) {
          fail("missing-bean", `Nothing handles ${quote(subjectOf(event))}`, "Add a scheduled() or a queue() for it.");
        }
      });
  return {
    fetch: (request, env, executionContext) =>
      isolate.use(env as Bindings, executionContext, ({ app }) => app.fetch(request, env, executionContext as never))
        .catch((error) => error instanceof StartFailed ? unavailable() : Promise.reject(error)),
    scheduled: fire<ScheduledEvent>(SCHEDULED, ({ cron }) => cron),
    queue: fire<QueueBatch>(QUEUE, ({ queue }) => queue),
  };
}
