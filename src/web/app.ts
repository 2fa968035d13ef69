import { type Context as HonoContext, type ErrorHandler, Hono, type NotFoundHandler } from "hono";
import { builtIns, WEB_APP } from "../context/built-ins.ts";
import { bean, type Definition } from "../context/definition.ts";
import { all, optional, type Token } from "../context/needs.ts";

export const ROUTES: Token<Hono> = { "~kind": "token", name: "vernal.routes" };
export const MIDDLEWARE: Token<Hono> = { "~kind": "token", name: "vernal.middleware" };
export const ERROR_HANDLER: Token<ErrorHandler> = { "~kind": "token", name: "vernal.errorHandler" };
export const NOT_FOUND_HANDLER: Token<NotFoundHandler> = { "~kind": "token", name: "vernal.notFoundHandler" };

/** The one Hono that everything is mounted on. */
export function webApp(): Definition<Hono> {
  return shared(bean({
    name: WEB_APP,
    lazy: false,
    needs: {
      environment: builtIns.environment,
      middleware: all(MIDDLEWARE),
      routes: all(ROUTES),
      onError: optional(ERROR_HANDLER),
      notFound: optional(NOT_FOUND_HANDLER),
    },
    create({ environment, middleware, routes, onError, notFound }, tools) {
      const base = environment.get("server.base-path") ?? environment.get("server.servlet.context-path");
      const app = new Hono();
      for (const part of [...middleware, ...routes]) app.route(base || "/", part);
      app.notFound(notFound ?? ((c) => errorResponse(c, 404, "Not Found")));
      return app.onError(
        onError ?? ((error, c) => {
          // An HTTPException is a response that a handler or a middleware chose to give.
          if ("getResponse" in error) {
            const response = error.getResponse();
            return c.newResponse(response.body, response);
          }
          tools.log.error(`${c.req.method} ${c.req.path} failed`, { error });
          return errorResponse(c, 500, "Internal Server Error");
        }),
      );
    },
  }));
}

/** Marks a bean that many sources bring along, from any copy of Vernal, as one and the same. */
export function shared<T>(definition: Definition<T>): Definition<T> {
  return { ...definition, "~shared": true };
}

/** Hono throws where the host gave none. */
export function executionContextOf(c: HonoContext): HonoContext["executionCtx"] | undefined {
  try {
    return c.executionCtx;
  } catch {
    return undefined;
  }
}

/** Spring Boot's error body, which has neither the message nor the stack. */
function errorResponse(c: HonoContext, status: 404 | 500, error: string): Response {
  return c.json({ timestamp: new Date().toISOString(), status, error, path: c.req.path }, status);
}
