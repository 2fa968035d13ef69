import type { LambdaContext } from "../context.ts";
import { type HttpEvent, serviceOf } from "./event.ts";
import { requestOf } from "./request.ts";
import { resultOf, StreamedResult } from "./result.ts";

/** Whatever answers requests. */
interface App {
  fetch(request: Request, env: object): Response | Promise<Response>;
}

/**
 * Answers HTTP events with `app`, whose `env` has `event`, `requestContext` and `lambdaContext`. With `stream`, a
 * service that can take a stream gets a {@linkcode StreamedResult}.
 */
export function httpAdapter(app: App, stream = false): (event: HttpEvent, context?: LambdaContext) => Promise<object> {
  return async (event, lambdaContext) => {
    const service = serviceOf(event)!;
    const asked = requestOf(event, service);
    const response = "refusal" in asked
      ? asked.refusal
      : await app.fetch(asked.request, { event, requestContext: event.requestContext, lambdaContext });
    const canStream = service === "function-url" || service === "rest-api";
    return stream && canStream ? new StreamedResult(response) : await resultOf(response, event, service);
  };
}

/**
 * Puts a made-up request through the adapter, and not through the application. The runtime loads the classes behind
 * requests and responses on their first use, which would otherwise fall to the first client.
 */
export async function warmUp(stream = false): Promise<void> {
  const echo: App = { fetch: async (request) => new Response(await request.text()) };
  const event = { rawPath: "/", body: "e30=", isBase64Encoded: true, requestContext: { http: { method: "POST" } } };
  const result = await httpAdapter(echo, stream)(event);
  if (result instanceof StreamedResult) await result.send(() => {}, async () => {});
}
