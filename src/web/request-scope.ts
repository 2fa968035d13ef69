import type { Context as HonoContext, MiddlewareHandler } from "hono";
import { fail, quote } from "../base/errors.ts";
import { builtIns } from "../context/built-ins.ts";
import type { Container } from "../context/container.ts";
import { bean, type Definition } from "../context/definition.ts";
import { modifier, type Need, type Target } from "../context/needs.ts";
import { settled } from "../context/instance.ts";
import { Scope } from "../context/scope.ts";
import type { Tools } from "../context/tools.ts";
import { executionContextOf, shared } from "./app.ts";
import { middleware } from "./routes.ts";

export const SCOPE_MIDDLEWARE = "vernal.requestScope";

/** Kept among a request's variables. The scope is made only if a bean is asked for. */
interface Slot {
  scope?: Scope;
  isOver?: boolean;
}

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
  const request = bean({
    name: "vernal.request",
    scope: "request",
    create: (_, tools) => (tools as Tools).scope.request,
  });
  return shared(request) as Definition<HonoContext>;
}

/**
 * Needs a function from a request to its own instance of a request-scoped bean. The bean is closed when the response's
 * body ends, fails or is cancelled.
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
  const need = modifier<(c: HonoContext) => Promise<T>>({
    target,
    crossesScopes: true,
    defer: (node, owner) => async (c: HonoContext) => {
      const slot: Slot | undefined = c.get(SCOPE_MIDDLEWARE);
      if (!slot || slot.isOver) {
        fail(
          "scope-mismatch",
          `Cannot get ${quote(node.name)}: its request is over`,
          "Get it before the response ends.",
        );
      }
      return await settled((slot.scope ??= new Scope(owner.scope.container, c)).obtain(node));
    },
  });
  return { ...need, "~brings": [shared(scopeMiddleware())] };
}

function scopeMiddleware(): Definition {
  return middleware({
    name: SCOPE_MIDDLEWARE,
    order: -Infinity,
    needs: { context: builtIns.context },
    create: ({ context }) => closingScopes(context["~container"]),
  });
}

function closingScopes(container: Container): MiddlewareHandler {
  return async (c, next) => {
    if (c.get(SCOPE_MIDDLEWARE)) return await next();
    const slot: Slot = {};
    c.set(SCOPE_MIDDLEWARE, slot);
    c.status(200); // With a status set, c.text() names its content type, which Bun would otherwise lose with the body.
    let closing: Promise<void> | undefined;
    // The application waits for this before it closes the singletons that the request's beans may be using.
    const close = () => {
      slot.isOver = true;
      closing ??= slot.scope && container.scope.track(slot.scope.close(container.run.settings.rollbackTimeout));
      if (closing && container.run.host.runtime === "workerd") executionContextOf(c)?.waitUntil(closing);
      return closing;
    };
    try {
      await next();
    } catch (error) {
      await close();
      throw error;
    }
    const { body } = c.res;
    // Deno cancels the body of a client that has gone, and prints a warning at whoever reads the signal.
    const gone = container.run.host.runtime === "deno" ? undefined : c.req.raw.signal;
    // Hono drops the body of a response to HEAD without cancelling it.
    if (body && c.req.raw.method === "HEAD") await body.cancel();
    else if (body) return void (c.res = new Response(watched(body, gone, close), c.res));
    await close();
  };
}

/** The same bytes, with `onEnd` awaited when they end, fail or are cancelled, or when the client has gone. */
function watched(
  body: ReadableStream<Uint8Array>,
  gone: AbortSignal | undefined,
  onEnd: () => unknown,
): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  const cancel = async (reason?: unknown) => {
    await reader.cancel(reason).catch(() => {});
    await onEnd();
  };
  if (gone?.aborted) cancel();
  else gone?.addEventListener("abort", cancel, { once: true });
  return new ReadableStream({
    cancel,
    async pull(controller) {
      try {
        const { done, value } = await reader.read();
        if (!done) return controller.enqueue(value);
      } catch (error) {
        await onEnd();
        throw error;
      }
      gone?.removeEventListener("abort", cancel);
      await onEnd();
      controller.close();
    },
  }, { highWaterMark: 0 });
}
