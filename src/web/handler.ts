import type { Application } from "../application/run.ts";
import { ignore } from "../base/async.ts";
import type { Context } from "../context/context.ts";
import { type Hosted, startHosted, unavailable } from "./hosted.ts";

/** An application in the shape that fetch hosts expect of a default export. */
export interface Handler {
  /** Answers a request, starting the application if this is the first. The other arguments reach Hono as they are. */
  fetch(request: Request, env?: unknown, executionContext?: unknown): Response | Promise<Response>;
  /** Starts the application now rather than on the first request. */
  start(): Promise<Context>;
  /** Closes the application. A later request starts it again. */
  close(): Promise<void>;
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
  let running: Hosted | undefined;
  const start = async (): Promise<Hosted> => {
    if (running?.isClosed) starting = running = undefined;
    const attempt = starting ??= startHosted(application);
    try {
      const hosted = await attempt;
      await hosted.current();
      if (starting === attempt) running = hosted;
      return hosted;
    } catch (error) {
      if (starting === attempt) starting = running = undefined;
      throw error;
    }
  };
  return {
    fetch(request, env, executionContext) {
      const answer = (hosted: Hosted) => hosted.fetch(request, env as object, executionContext as never);
      return running && !running.container.scope.isClosed ? answer(running) : start().then(answer, unavailable);
    },
    start: async () => (await start()).container.context,
    async close() {
      const attempt = starting;
      const container = await attempt?.then((hosted) => hosted.current()).catch(ignore);
      if (starting === attempt) starting = running = undefined;
      await container?.context.close();
    },
  };
}
