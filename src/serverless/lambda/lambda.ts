import type { Application } from "../../application/run.ts";
import { type LambdaHandler, type LambdaOptions, startOnLambda } from "./start.ts";
import { managedStreaming, streamingHandler } from "./streaming.ts";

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
export function lambda(
  application: Application,
  options: LambdaOptions = {},
): LambdaHandler & PromiseLike<LambdaHandler> {
  const awslambda = options.stream ? managedStreaming() : undefined;
  const forRuntime = (handle: LambdaHandler) => awslambda ? streamingHandler(awslambda, handle) : handle;

  const begin = async () => {
    const { handle, log, hasFunction } = await startOnLambda(application, { ...options, stream: !!awslambda });
    if (options.stream && !awslambda) log.warn("Responses are not streamed: this is not Lambda's managed runtime");
    if (awslambda && hasFunction) {
      log.warn(
        "Lambda may count a streaming handler's failure as a success, and not retry the event. " +
          "Send queues and schedules to a handler without `stream`.",
      );
    }
    return handle;
  };
  let starting: Promise<LambdaHandler> | undefined;
  const start = () => {
    if (!starting) (starting = begin()).catch(() => starting = undefined);
    return starting;
  };
  const first = start();
  const then: PromiseLike<LambdaHandler>["then"] = (resolve, reject) => first.then(forRuntime).then(resolve, reject);
  // Where it is not awaited, as in CommonJS, the first invocation waits for the start.
  return Object.assign(forRuntime(async (event, context) => (await start())(event, context)), { then });
}
