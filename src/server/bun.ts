import { globals } from "../host/globals.ts";
import { type Address, atDeadline, type Fetch, type Listener } from "./listener.ts";

export function serveOnBun(fetch: Fetch, address: Address): Listener {
  // Bun would end a request that is quiet for ten seconds, share a port in use, and show errors to clients.
  const server = globals.Bun!.serve({ ...address, fetch, idleTimeout: 0, reusePort: false, development: false });
  return {
    port: server.port,
    async close(deadline) {
      atDeadline(deadline, () => server.stop(true));
      await server.stop();
    },
  };
}
