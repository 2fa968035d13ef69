import { type BunServer, globals } from "../host/globals.ts";
import type { Logger } from "../logging/logger.ts";
import { noteHandshakes, socketHandlers } from "./bun-sockets.ts";
import { atDeadline, type Fetch, type Listener, type ListenOptions } from "./listener.ts";
import type { Traffic } from "./traffic.ts";

export function serveOnBun(traffic: Traffic, options: ListenOptions, log: Logger): Listener {
  const { port, hostname, path, tls, http2 = false, keepAliveTimeout = 0 } = options;
  const idleTimeout = Math.ceil(keepAliveTimeout / 1000);
  const server = globals.Bun!.serve({
    ...path ? { unix: path } : { port, hostname },
    tls,
    http2,
    fetch: idleTimeout ? sparingHandlers(traffic.fetch, idleTimeout) : traffic.fetch,
    websocket: socketHandlers(traffic, log),
    // Bun would end a request that is quiet for ten seconds, share a port in use, and show errors to clients.
    idleTimeout,
    reusePort: false,
    development: false,
  });
  noteHandshakes(server, traffic);
  return {
    port: server.port,
    async close(deadline) {
      atDeadline(deadline, () => server.stop(true));
      await server.stop();
    },
  };
}

/** Bun has one limit, for idle connections and for quiet requests. It is lifted for handlers and for streams of events. */
function sparingHandlers(fetch: Fetch, seconds: number): Fetch {
  return async (request, env) => {
    const server = env as BunServer;
    server.timeout(request, 0);
    const response = await fetch(request, server);
    if (!response.headers.get("content-type")?.startsWith("text/event-stream")) server.timeout(request, seconds);
    return response;
  };
}
