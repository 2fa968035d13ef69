import { type Env, type ErrorHandler, Hono, type MiddlewareHandler, type NotFoundHandler } from "hono";
import { after, type Awaitable } from "../base/async.ts";
import { bean, type CommonOptions, type Definition } from "../context/definition.ts";
import type { Needs, Supplied } from "../context/needs.ts";
import type { BeanTools } from "../context/tools.ts";
import { webApp } from "./app.ts";
import { ERROR_HANDLER, MIDDLEWARE, NOT_FOUND_HANDLER, ROUTES } from "./tokens.ts";

/** What {@linkcode routes} takes. */
export interface RoutesOptions<N extends Needs, App, E extends Env = Env> extends CommonOptions<N> {
  /** Adds routes to a plain Hono. Return the chained app to type Hono's client with it. */
  mount(app: Hono<E>, needs: Supplied<N>, tools: BeanTools): Awaitable<App>;
}

/**
 * Defines a group of routes. An application that has one serves HTTP.
 *
 * @example
 * ```ts
 * import { hc } from "hono/client";
 * import type { Infer } from "vernal";
 * import { routes } from "vernal/web";
 *
 * export const api = routes({ name: "api", mount: (app) => app.get("/ping", (c) => c.json({ pong: true })) });
 * export const client = () => hc<Infer<typeof api>>("http://localhost:8080");
 * ```
 */
export function routes<N extends Needs = Record<never, never>, App = void, E extends Env = Env>(
  options: RoutesOptions<N, App, E>,
): Definition<App extends { fetch: unknown } ? App : Hono<E>> {
  return { ...mounted(options), provides: ROUTES, "~brings": [webApp()] } as never;
}

/** A bean that is a Hono with these routes on it. */
export function mounted<N extends Needs, E extends Env>(
  { mount, ...options }: RoutesOptions<N, unknown, E>,
): Definition<Hono> {
  return bean({
    ...options,
    create(needs, tools) {
      const app = new Hono<E>();
      return after(
        mount(app, needs, tools),
        (returned) => ((returned as Hono | undefined)?.routes ? returned : app) as Hono,
      );
    },
  });
}

/** A bean whose value is one of Hono's handlers. */
export interface HandlerOptions<N extends Needs, Handler> extends CommonOptions<N> {
  /** Makes the handler. */
  create(needs: Supplied<N>, tools: BeanTools): Awaitable<Handler>;
}

/**
 * Defines middleware that runs before all routes, by its `order`, on `path` or on every path.
 *
 * @example
 * ```ts
 * import { cors } from "hono/cors";
 * import { middleware } from "vernal/web";
 *
 * export const crossOrigin = middleware({ name: "cors", order: 10, path: "/api/*", create: () => cors() });
 * ```
 */
export function middleware<N extends Needs = Record<never, never>>(
  { create, path = "*", ...options }: HandlerOptions<N, MiddlewareHandler> & { readonly path?: string },
): Definition {
  const definition = mounted<N, Env>({
    ...options,
    mount: (app, needs, tools) => after(create(needs, tools), (handle) => app.use(path, handle)),
  });
  return { ...definition, provides: MIDDLEWARE };
}

/**
 * Replaces the default response to an error that a handler throws.
 *
 * @example
 * ```ts
 * import { errorHandler } from "vernal/web";
 *
 * export const sorry = errorHandler({ name: "sorry", create: () => (_error, c) => c.text("Sorry", 500) });
 * ```
 */
export function errorHandler<N extends Needs = Record<never, never>>(
  options: HandlerOptions<N, ErrorHandler>,
): Definition {
  return bean({ ...options, provides: ERROR_HANDLER });
}

/**
 * Replaces the default response to a request that no route matches.
 *
 * @example
 * ```ts
 * import { notFoundHandler } from "vernal/web";
 *
 * export const home = notFoundHandler({ name: "home", create: () => (c) => c.redirect("/") });
 * ```
 */
export function notFoundHandler<N extends Needs = Record<never, never>>(
  options: HandlerOptions<N, NotFoundHandler>,
): Definition {
  return bean({ ...options, provides: NOT_FOUND_HANDLER });
}
