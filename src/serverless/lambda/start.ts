import type { Hono } from "hono";
import { listener } from "../../application/listeners.ts";
import type { ApplicationOptions } from "../../application/options.ts";
import type { Application } from "../../application/run.ts";
import { fail, quote } from "../../base/errors.ts";
import { containerOf } from "../../context/container.ts";
import type { Context } from "../../context/context.ts";
import { EventScope } from "../../context/event-scope.ts";
import type { Logger } from "../../logging/logger.ts";
import { asHono, type Hosted, startHosted } from "../../web/hosted.ts";
import { ROUTES } from "../../web/tokens.ts";
import type { LambdaContext } from "./context.ts";
import { FUNCTION, type FunctionDefinition, type LambdaFunction } from "./function.ts";
import { httpAdapter, warmUp } from "./http/adapter.ts";
import { serviceOf } from "./http/event.ts";
import { lambdaLogging } from "./logs.ts";

/** A handler for Lambda's managed Node runtime. */
export type LambdaHandler = (event: unknown, context: LambdaContext) => Promise<unknown>;

/** What `lambda` and `lambdaRuntime` take. */
export interface LambdaOptions {
  /** Sends responses as they are produced. The function URL or the REST API must be set to stream too. */
  readonly stream?: boolean;
  /** Turns HTTP events into requests in place of the built-in adapter: `handle` from Hono's Lambda adapter, say. */
  adapter?(app: Hono): (event: never, context: never) => Promise<unknown>;
}

/** An application that is ready for invocations. */
export interface Started {
  readonly context: Context;
  readonly log: Logger;
  readonly hasFunction: boolean;
  readonly handle: LambdaHandler;
}

/** Starts an application for either kind of runtime. Only a custom one gives `overrides`. */
export async function startOnLambda(
  application: Application,
  { adapter, stream }: LambdaOptions,
  overrides?: Pick<ApplicationOptions, "host" | "sources">,
): Promise<Started> {
  if (adapter && stream) {
    fail("invalid-argument", "Only the built-in adapter can stream", "Leave out either `adapter` or `stream`.");
  }
  const noteKind = listener("contextPrepared", ({ context }) => {
    const { environment, timeline } = containerOf(context).surroundings;
    const type = environment.get("AWS_LAMBDA_INITIALIZATION_TYPE");
    if (type === "provisioned-concurrency" || type === "lambda-managed-instances") timeline.kind = "provisioned";
  });
  const logging = lambdaLogging(!!overrides);
  const hosted = await startHosted(application, {
    // The arguments of a Lambda process are the runtime's, not the application's.
    host: { args: () => [], ...overrides?.host },
    defaults: logging.defaults,
    sources: [noteKind, logging.sources ?? [], overrides?.sources ?? []],
  });
  const { registry, context } = hosted.container;
  const log = context.logger("vernal.lambda");
  const functions = registry.find(FUNCTION).filter(({ isAutomatic }) => !isAutomatic).map(({ name }) => quote(name));
  if (functions.length > 1) {
    log.warn(`Only one function can handle events, so each will fail. Keep one of ${functions.join(", ")}.`);
  }
  const hasFunction = registry.find(FUNCTION).length > 0;
  const servesHttp = !hasFunction || registry.find(ROUTES).length > 0;

  const answer = adapter?.(asHono(hosted)) ?? httpAdapter(hosted, stream);
  if (servesHttp) {
    (await hosted.app()).router.match("GET", "/"); // Hono builds its router on the first match.
    await warmUp(stream);
  }
  const handle: LambdaHandler = async (event, lambdaContext) => {
    if (servesHttp && serviceOf(event)) return await answer(event as never, lambdaContext as never);
    if (!hasFunction) {
      fail("missing-bean", "The event is not an HTTP request, and nothing else handles it", "Add a lambdaFunction().");
    }
    return await callFunction(hosted, event, lambdaContext);
  };
  return { context, log, hasFunction, handle };
}

async function callFunction(hosted: Hosted, event: unknown, lambdaContext: LambdaContext): Promise<unknown> {
  const container = await hosted.current();
  const node = container.nodeOf(FUNCTION);
  const handle = (part: unknown) => {
    const scope = new EventScope(container, { lambdaContext });
    return scope.run(async () => (await scope.resolve(node) as LambdaFunction)(part as never, lambdaContext));
  };
  const { "~split": split }: FunctionDefinition = node.definition;
  return await (split ? split(event, handle, container.context.logger(node.name)) : handle(event));
}
