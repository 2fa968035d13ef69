import type { Context as HonoContext, MiddlewareHandler } from "hono";
import { servicesOf } from "../application/services.ts";
import { extensionsOf } from "../base/extension.ts";
import type { ExecutionContext } from "../base/wait-until.ts";
import { builtIns } from "../context/built-ins.ts";
import { type Container, containerOf } from "../context/container.ts";
import { bean, type Definition, shared } from "../context/definition.ts";
import { EventScope } from "../context/event-scope.ts";
import { socketWatchers } from "../server/listener.ts";
import { holdForBody } from "./response-end.ts";
import { REQUEST_SCOPES, type RequestScopes } from "./tokens.ts";

/** The variable of Hono's context that a request's scope is kept in. */
const SCOPE = "vernal.requestScope";

/** The methods of Hono's context whose responses are never streamed. */
const WHOLE_BODIED = ["json", "text", "html"] as const;

/** What described an answer that is not going to be sent. */
const ANSWER_HEADERS = [
  "cache-control",
  "content-disposition",
  "content-encoding",
  "content-length",
  "etag",
  "location",
  "set-cookie",
  "transfer-encoding",
];

export function scopeOf(c: HonoContext): EventScope | undefined {
  return c.get(SCOPE);
}

export function requestScopes(): Definition<RequestScopes> {
  return shared({
    ...bean({
      name: "vernal.requestScope",
      provides: REQUEST_SCOPES,
      needs: { context: builtIns.context },
      create: ({ context }) => givingScopes(containerOf(context)),
    }),
    "~keepsNoConfig": true,
  });
}

function givingScopes(container: Container): RequestScopes {
  // Hono throws if it is asked for an execution context that it lacks, which is too slow for each request. It calls the
  // first middleware before `fetch` returns, so the context can be left here for that moment.
  let host: ExecutionContext | undefined;
  return {
    middleware: scopeMiddleware(container, () => host),
    around: (fetch) => (request, env, given) => {
      host = typeof given?.waitUntil === "function" ? given : undefined;
      try {
        return fetch(request, env, given);
      } finally {
        host = undefined;
      }
    },
  };
}

function scopeMiddleware(container: Container, hostNow: () => ExecutionContext | undefined): MiddlewareHandler {
  const { host: { runtime }, sources } = servicesOf(container);
  const [watchSocket] = extensionsOf(socketWatchers, sources);
  return async (c, next) => {
    const scope = new EventScope(container, c, hostNow());
    const request = c.req.raw; // As the host gave it: later middleware may put another in its place.
    const isWhole = noteWholeResponses(c);
    c.set(SCOPE, scope);
    // Bun gives plain text its type only as it sends it, and not if the body has been read. With a status, Hono names it.
    if (runtime === "bun") c.status(200);
    try {
      await scope.attempt(next);
      // Hono is about to fail the request for this, which it would not if the response were looked at.
      if (!c.finalized) return await scope.complete({ error: new Error("The handler gave no response") });
      await complete(scope, c);
      const response = c.res;
      const socketClosed = watchSocket?.(response, request);
      if (socketClosed) scope.holdUntil(socketClosed);
      if (socketClosed || isWhole(response)) return;
      // Hono drops the body of a response to HEAD without cancelling it.
      if (c.req.raw.method === "HEAD") return await response.body?.cancel();
      // Deno cancels the body of a client that has gone, and prints a warning at whoever reads the signal.
      const held = await holdForBody(response, scope, runtime === "deno" ? undefined : c.req.raw.signal);
      c.res = undefined; // Or Hono would copy the new response into a streamed one.
      c.res = held;
    } finally {
      await scope.release();
    }
  };
}

/** If an `onComplete` throws, the handler's answer is dropped, and the error goes to the application's error handler. */
async function complete(scope: EventScope, c: HonoContext): Promise<void> {
  try {
    await scope.complete({ error: c.error, response: c.res });
  } catch (error) {
    const { body, headers } = c.res;
    body?.cancel().catch(() => {});
    c.res = undefined;
    c.res = new Response(null, { headers }); // Headers such as those of CORS belong on the error too.
    for (const name of ANSWER_HEADERS) c.header(name, undefined);
    throw error;
  }
}

/**
 * A response does not tell whether its body is a stream, and asking for the body makes it one. So the commonest whole
 * ones are noted as they are made, and go out untouched.
 */
function noteWholeResponses(c: HonoContext): (response: Response) => boolean {
  let latest: unknown;
  for (const name of WHOLE_BODIED) {
    const respond = c[name] as (...args: unknown[]) => unknown;
    const value = (...args: unknown[]) => latest = respond(...args);
    Object.defineProperty(c, name, { value, configurable: true, writable: true });
  }
  return (response) => response === latest;
}
