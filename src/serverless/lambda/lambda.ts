import type { Hono } from "hono";
import type { ApplicationOptions } from "../../application/options.ts";
import type { Application } from "../../application/run.ts";
import { fail } from "../../base/errors.ts";
import { listener } from "../../application/listeners.ts";
import { ROUTES } from "../../web/app.ts";
import { type Hosted, startHosted } from "../../web/handler.ts";
import { FUNCTION, type LambdaContext } from "./function.ts";
import { httpAdapter, isHttpEvent } from "./http.ts";

/** A handler for Lambda's managed Node runtime. */
export type LambdaHandler = (event: unknown, context: LambdaContext) => Promise<unknown>;

/** What `lambda` and `lambdaRuntime` take. */
export interface LambdaOptions {
  /** Turns HTTP events into requests in place of the built-in adapter: `handle` from Hono's Lambda adapter, say. */
  adapter?(app: Hono): (event: never, context: never) => Promise<unknown>;
}

/**
 * Makes a handler for the managed Node runtime, and starts the application. Await it, so that the start falls in
 * Lambda's init phase and a failure is an init error. HTTP events go to the routes, and others to the `lambdaFunction`.
 *
 * @example
 * ```ts
 * import { application } from "vernal";
 * import { lambda } from "vernal/lambda";
 *
 * export const handler = await lambda(application({ name: "shop" }));
 * ```
 */
export function lambda(application: Application, options?: LambdaOptions): LambdaHandler & PromiseLike<LambdaHandler> {
  let starting: Promise<LambdaHandler> | undefined;
  const start = () => {
    starting ??= startOnLambda(application, options).then(({ handle }) => handle);
    starting.catch(() => starting = undefined);
    return starting;
  };
  const first = start();
  // Where it is not awaited, as in CommonJS, the first invocation waits for the start.
  const handle: LambdaHandler = async (event, context) => (await start())(event, context);
  return Object.assign(handle, { then: first.then.bind(first) });
}

export async function startOnLambda(
  application: Application,
  { adapter = httpAdapter }: LambdaOptions = {},
  overrides: ApplicationOptions = {},
): Promise<Hosted & { handle: LambdaHandler }> {
  const noteKind = listener("contextPrepared", ({ context: { environment, "~container": { run } } }) => {
    const type = environment.get("AWS_LAMBDA_INITIALIZATION_TYPE");
    if (type === "provisioned-concurrency" || type === "lambda-managed-instances") run.timeline.kind = "provisioned";
  });
  // The arguments of a Lambda process are the runtime's, not the application's.
  const hosted = await startHosted(application, {
    host: { args: () => [], ...overrides.host },
    sources: [noteKind, overrides.sources ?? []],
  });
  const { context, app } = hosted;
  const { registry } = context["~container"];
  const answer = adapter(app);
  const hasFunction = registry.find(FUNCTION).length > 0;
  const servesHttp = !hasFunction || registry.find(ROUTES).length > 0;
  const handle: LambdaHandler = async (event, lambdaContext) => {
    if (servesHttp && isHttpEvent(event)) return await answer(event as never, lambdaContext as never);
    if (!hasFunction) {
      fail("missing-bean", "The event is not an HTTP request, and nothing else handles it", "Add a lambdaFunction().");
    }
    return await (await context.resolve(FUNCTION))(event as never, lambdaContext);
  };
  return { ...hosted, handle };
}
