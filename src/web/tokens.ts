// What the application's one Hono is put together from.
import type { ErrorHandler, Hono, MiddlewareHandler, NotFoundHandler } from "hono";
import type { Token } from "../context/needs.ts";

/** Hono's `fetch`. */
export type Dispatch = Hono["fetch"];

/** What gives each request its scope. It is brought by the first `perRequest`. */
export interface RequestScopes {
  /** Goes outside all other middleware. */
  readonly middleware: MiddlewareHandler;
  /** Goes around the `fetch` of an application that has the middleware. */
  around(fetch: Dispatch): Dispatch;
}

/** What loads lazy groups. It is brought by the first of them, so an application with none does not carry it. */
export interface GroupLoader {
  /** Stands in front of an application. `serve` makes a `fetch` of each Hono that it composes. */
  dispatcherFor(app: Hono, serve: (app: Hono) => Dispatch): Dispatch;
}

export const ROUTES: Token<Hono> = { "~kind": "token", name: "vernal.routes" };
export const MIDDLEWARE: Token<Hono> = { "~kind": "token", name: "vernal.middleware" };
export const ERROR_HANDLER: Token<ErrorHandler> = { "~kind": "token", name: "vernal.errorHandler" };
export const NOT_FOUND_HANDLER: Token<NotFoundHandler> = { "~kind": "token", name: "vernal.notFoundHandler" };
export const GROUP_LOADER: Token<GroupLoader> = { "~kind": "token", name: "vernal.groupLoader" };
export const REQUEST_SCOPES: Token<RequestScopes> = { "~kind": "token", name: "vernal.scopes" };
