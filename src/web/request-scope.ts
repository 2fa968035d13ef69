import type { Context as HonoContext } from "hono";
import { fail, quote } from "../base/errors.ts";
import { instanceOf } from "../context/bean-tools.ts";
import { bean, shared } from "../context/definition.ts";
import type { Need, Target } from "../context/needs.ts";
import type { DeferredNeed } from "../context/supply.ts";
import { requestScopes, scopeOf } from "./scope-middleware.ts";

/**
 * Needs the request being answered, as Hono's context: `c.req` is the request and `c.env` the host's bindings. Only a
 * request-scoped bean can.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 * import { currentRequest } from "vernal/web";
 *
 * export const user = bean({
 *   name: "user",
 *   scope: "request",
 *   needs: { c: currentRequest() },
 *   create: ({ c }) => c.req.header("x-user") ?? "guest",
 * });
 * ```
 */
export function currentRequest(): Need<HonoContext> {
  return shared(bean({
    name: "vernal.request",
    scope: "request",
    create(_, tools): HonoContext {
      const { home: { event }, madeFor } = instanceOf(tools);
      if (event && "req" in event.subject) return event.subject as HonoContext;
      fail(
        "scope-mismatch",
        `Bean ${quote(madeFor?.node.name ?? "")} needs currentRequest(), but this event is not an HTTP request`,
        "Give the event a bean that does not need the request.",
      );
    },
  }));
}

/**
 * Needs a function from a request to its own instance of a request-scoped bean. The bean is closed when the response's
 * body, its WebSocket and all `waitUntil` work have ended.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 * import { perRequest, routes } from "vernal/web";
 *
 * const trail = bean({ name: "trail", scope: "request", create: (): string[] => [] });
 * export const api = routes({
 *   name: "api",
 *   needs: { trail: perRequest(trail) },
 *   mount: (app, { trail }) => app.get("/", async (c) => c.json(await trail(c))),
 * });
 * ```
 */
export function perRequest<T>(target: Target<T>): Need<(c: HonoContext) => Promise<T>> {
  const need: DeferredNeed<(c: HonoContext) => Promise<T>> = {
    "~kind": "need",
    "~brings": [requestScopes()],
    target,
    isDeferred: true,
    crossesScopes: true,
    supply: (node) => async (c) => {
      const scope = scopeOf(c);
      if (!scope) {
        const problem = `Cannot get ${quote(node.name)}: the request is not one of this application's`;
        fail("scope-mismatch", problem, "Pass the context that the route's handler was given.");
      }
      return await scope.resolve(node) as T;
    },
  };
  return need;
}
