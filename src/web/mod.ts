/**
 * Routes on a plain Hono, served on a port or through `fetch`.
 *
 * @module
 */
export { errorHandler, middleware, notFoundHandler, routes } from "./routes.ts";
export { type Handler, handler } from "./handler.ts";
export { lazyRoutes } from "./lazy-routes.ts";
export { currentRequest, perRequest } from "./request-scope.ts";
export { serverTiming } from "./server-timing.ts";
