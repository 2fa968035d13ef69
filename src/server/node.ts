import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import type { ExtensionPoint } from "../base/extension.ts";
import { globals } from "../host/globals.ts";
import { type Address, atDeadline, type Fetch, type Listener } from "./listener.ts";

/** As much of `@hono/node-server` as is used. */
export interface NodeAdapter {
  getRequestListener(fetch: never): RequestListener;
}

/** For a build that has the adapter in its bundle, and so imports it by its literal name. */
export const nodeAdapters: ExtensionPoint<() => Promise<NodeAdapter | undefined>> = { kind: "nodeAdapter" };

/**
 * The name is an argument so that bundlers do not follow it: the package imports `node:http`, which would break a
 * bundle for Workers and slow down one for Lambda, though neither ever listens.
 */
export function importNodeAdapter(name = "@hono/node-server"): Promise<NodeAdapter | undefined> {
  return import(name).catch(() => undefined);
}

export async function serveOnNode(fetch: Fetch, { port, hostname }: Address, adapter?: NodeAdapter): Promise<Listener> {
  const { process } = globals;
  const listener = adapter?.getRequestListener(fetch as never) ??
    ((incoming, outgoing) => bridge(fetch, incoming, outgoing));
  const server = process.getBuiltinModule("node:http").createServer(listener);
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await new Promise<void>((resolve, reject) => server.once("error", reject).listen(port, hostname, resolve));

  const closeIdle = () => {
    // Node counts a socket as idle once its response has ended, even if a slow client has yet to read it.
    if (![...sockets].some((socket) => socket.writableLength)) server.closeIdleConnections();
    for (const socket of sockets) if (!socket.bytesRead) socket.destroy();
  };
  return {
    port: (server.address() as AddressInfo).port,
    async close(deadline) {
      server.prependListener("request", (_, outgoing) => outgoing.setHeader("connection", "close"));
      const poll = setInterval(closeIdle, 25);
      atDeadline(deadline, () => sockets.forEach((socket) => socket.destroy()));
      await new Promise((resolve) => process.getBuiltinModule("node:net").Server.prototype.close.call(server, resolve));
      clearInterval(poll);
      server.close();
    },
  };
}

/** The plain, slower way from `node:http` to `fetch`, for a bundle that was deployed without the adapter. */
async function bridge(fetch: Fetch, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const { method, url, headers } = incoming;
  const gone = new AbortController();
  outgoing.on("close", () => outgoing.writableFinished || gone.abort());
  try {
    const body = method === "GET" || method === "HEAD" ? null : incoming;
    const init = { method, headers, body, duplex: "half", signal: gone.signal } as unknown as RequestInit;
    const response = await fetch(new Request(new URL(`http://${headers.host}`).origin + url, init), {
      incoming,
      outgoing,
    });
    outgoing.writeHead(response.status, [...response.headers].flat());
    await globals.process.getBuiltinModule("node:stream").promises.pipeline((response.body ?? []) as never, outgoing);
  } catch {
    outgoing.destroy();
  }
}
