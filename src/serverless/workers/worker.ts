import type { Application } from "../../application/run.ts";
import { fail, quote } from "../../base/errors.ts";
import type { ExecutionContext } from "../../base/wait-until.ts";
import type { Container } from "../../context/container.ts";
import { EventScope } from "../../context/event-scope.ts";
import type { Token } from "../../context/needs.ts";
import type { BeanNode } from "../../context/node.ts";
import { unavailable } from "../../web/hosted.ts";
import { deferVerdicts } from "./batch.ts";
import type { Bindings } from "./bindings.ts";
import type { EmailMessage, Given, QueueBatch, ScheduledEvent } from "./events.ts";
import { isolateOf, StartFailed } from "./isolate.ts";
import { EMAIL, QUEUE, SCHEDULED, type Trigger, type TriggerDefinition } from "./triggers.ts";

/** The default export of a Worker. */
export interface Worker {
  /** Answers a request through the application's routes. */
  fetch(request: Request, env: object, executionContext: ExecutionContext): Promise<Response>;
  /** Runs the application's `scheduled` beans. */
  scheduled(event: Given<ScheduledEvent, "cron">, env: object, executionContext: ExecutionContext): Promise<void>;
  /** Runs the application's `queue` beans. */
  queue(batch: Given<QueueBatch, "queue">, env: object, executionContext: ExecutionContext): Promise<void>;
  /** Runs the application's `email` beans. */
  email(message: Given<EmailMessage, "to">, env: object, executionContext: ExecutionContext): Promise<void>;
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
  const isolate = isolateOf(application);
  const fire = (token: Token<Trigger>, subject: string, event: object, env: object, host: ExecutionContext) =>
    isolate.use(env as Bindings, host, ({ container }) => {
      const nodes = triggersFor(container, token, subject);
      return runTriggers(new EventScope(container, { event }, host), nodes, { event, host, isBatch: token === QUEUE });
    });
  return {
    fetch: (request, env, host) =>
      isolate.use(env as Bindings, host, (hosted) => hosted.fetch(request, env, host as never))
        .catch((error) => error instanceof StartFailed ? unavailable() : Promise.reject(error)),
    scheduled: (event, env, host) => fire(SCHEDULED, event.cron, event, env, host),
    queue: (batch, env, host) => fire(QUEUE, batch.queue, batch, env, host),
    email: (message, env, host) => fire(EMAIL, "email", message, env, host),
  };
}

function triggersFor({ registry }: Container, token: Token<Trigger>, subject: string): BeanNode[] {
  const isFor = ({ "~only": only = subject }: TriggerDefinition) => only === subject;
  const nodes = registry.find(token).filter(({ definition, wiring }) => wiring && isFor(definition));
  // Returning quietly would acknowledge a queue's messages, and lose them.
  if (!nodes.length) {
    fail("missing-bean", `Nothing handles ${quote(subject)}`, "Add a scheduled(), a queue() or an email() for it.");
  }
  return nodes;
}

/** All the triggers of one event share its scope, and run one after another. */
async function runTriggers(
  scope: EventScope,
  nodes: BeanNode[],
  { event, host, isBatch }: { event: object; host: ExecutionContext; isBatch: boolean },
): Promise<void> {
  const verdicts = isBatch ? deferVerdicts(event as QueueBatch, () => scope.awaitsCompletion) : undefined;
  try {
    await scope.run(async () => {
      for (const node of nodes) {
        const trigger = await scope.resolve(node) as Trigger;
        await trigger((verdicts?.batch ?? event) as never, host as never);
      }
    });
    verdicts?.pass(true);
  } catch (error) {
    verdicts?.pass(false);
    throw error;
  }
}
