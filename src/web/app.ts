import { type Context as HonoContext, type ErrorHandler, Hono, type NotFoundHandler } from "hono";
import { messageOf } from "../base/errors.ts";
import { basePathOf } from "../config/spring-keys.ts";
import { builtIns } from "../context/built-ins.ts";
import { bean, type Definition, shared } from "../context/definition.ts";
import { all, optional } from "../context/needs.ts";
import type { Logger } from "../logging/logger.ts";
import { FETCH_HANDLER } from "../server/listener.ts";
import {
  type Dispatch,
  ERROR_HANDLER,
  GROUP_LOADER,
  MIDDLEWARE,
  NOT_FOUND_HANDLER,
  REQUEST_SCOPES,
  ROUTES,
} from "./tokens.ts";

/** The one Hono that everything is mounted on. */
export function webApp(): Definition<Hono> {
  return shared(bean({
    name: "vernal.web",
    provides: FETCH_HANDLER,
    lazy: false,
    needs: {
      environment: builtIns.environment,
      scopes: optional(REQUEST_SCOPES),
      middleware: all(MIDDLEWARE),
      routes: all(ROUTES),
      onError: optional(ERROR_HANDLER),
      notFound: optional(NOT_FOUND_HANDLER),
      groups: optional(GROUP_LOADER),
    },
    create({ environment, scopes, middleware, routes, onError, notFound, groups }, { log }) {
      const base = basePathOf(environment);
      const app = new Hono();
      if (scopes) app.use(scopes.middleware);
      for (const part of [...middleware, ...routes]) app.route(base, part);
      const serve = (app: Hono) => {
        const fetch = withHandlers(app, onError ?? defaultErrorHandler(log), notFound ?? defaultNotFound);
        return scopes ? scopes.around(fetch) : fetch;
      };
      app.fetch = groups ? groups.dispatcherFor(app, serve) : serve(app);
      return app;
    },
  }));
}

/** Gives an application its handlers of errors and misses, and returns its `fetch`. */
function withHandlers(app: Hono, onError: ErrorHandler, notFound: NotFoundHandler): Dispatch {
  const { fetch } = app.onError(onError).notFound(notFound);
  // Hono 4 hands only Errors to its error handler, and lets anything else that is thrown out of `fetch`.
  const recover = (thrown: unknown, ...call: Parameters<Dispatch>) => {
    if (thrown instanceof Error) throw thrown;
    const error = new Error(messageOf(thrown), { cause: thrown });
    return new Hono().onError(onError).all("*", () => Promise.reject(error)).fetch(...call);
  };
  return (request, env, host) => {
    try {
      const response = fetch(request, env, host);
      return response instanceof Promise ? response.catch((thrown) => recover(thrown, request, env, host)) : response;
    } catch (thrown) {
      return recover(thrown, request, env, host);
    }
  };
}

function defaultErrorHandler(log: Logger): ErrorHandler {
  return (error, c) => {
    // An HTTPException is a response that a handler or a middleware chose to give.
    if ("getResponse" in error) {
      const response = error.getResponse();
      return c.newResponse(response.body, response);
    }
    log.error(`${c.req.method} ${c.req.path} failed`, { error });
    return errorResponse(c, 500, "Internal Server Error");
  };
}

function defaultNotFound(c: HonoContext): Response {
  return errorResponse(c, 404, "Not Found");
}

/** Spring Boot's error body, which has neither the message nor the stack. */
function errorResponse(c: HonoContext, status: 404 | 500, error: string): Response {
  return c.json({ timestamp: new Date().toISOString(), status, error, path: c.req.path }, status);
}
