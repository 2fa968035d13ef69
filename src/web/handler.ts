import type { Hono } from "hono";
import type { ApplicationOptions } from "../application/options.ts";
import type { Application } from "../application/run.ts";
import { extension } from "../base/source.ts";
import type { Context } from "../context/context.ts";

import { webApp } from "./app.ts";

/** An application in the shape that fetch hosts expect of a default export. */
export interface Handler {
  /** Answers a request, starting the application if this is the first. The other arguments reach Hono as they are. */
  fetch(request: Request, env?: unknown, executionContext?: unknown): Response | Promise<Response>;
  /** Starts the application now rather than on the first request. */
  start(): Promise<Context>;
  /** Closes the application. A later request starts it again. */
  close(): Promise<void>;
}

export interface Hosted {
  readonly context: Context;
  readonly app: Hono;
}

/**
 * Serves an application through `fetch`, with no port. If the start fails, requests get a 503 and the next tries again.
 *
 * @example
 * ```ts
 * import { application } from "vernal";
 * import { handler, routes } from "vernal/web";
 *
 * const api = routes({ name: "api", mount: (app) => app.get("/", (c) => c.text("Hello")) });
 * export default handler(application({ sources: [api] }));
 * ```
 */
export function handler(application: Application): Handler {
  let starting: Promise<Hosted> | undefined;
  let app: Hono | undefined;
  const start = () =>
    starting ??= startHosted(application).then((hosted) => (app = hosted.app, hosted), (error) => {
      starting = undefined;
      throw error;
    });
  return {
    fetch: (request, env, executionContext) =>
      app?.fetch(request, env as object, executionContext as never) ??
        start().then(({ app }) => app.fetch(request, env as object, executionContext as never), unavailable),
    start: async () => (await start()).context,
    async close() {
      const hosted = await starting?.catch(() => undefined);
      starting = app = undefined;
      await hosted?.context.close();
    },
  };
}

/** Starts an application for a host that hands it requests, whatever web type its configuration asks for. */
export async function startHosted(application: Application, overrides?: ApplicationOptions): Promise<Hosted> {
  const app = webApp();
  const context = await application.run({
    ...overrides,
    sources: [extension("webType", "handler"), app, overrides?.sources ?? []],
  });
  return { context, app: await context.resolve(app) };
}

/** The answer while the application cannot start. The reason is in the log, and is no business of the client's. */
export function unavailable(): Response {
  return Response.json({ status: 503, error: "Service Unavailable" }, { status: 503 });
}
