import type { IncomingMessage, RequestListener, Server, ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import type { Duplex } from "node:stream";
import type { TLSSocket } from "node:tls";
import { ignore } from "../base/async.ts";
import type { ExtensionPoint } from "../base/extension.ts";
import { globals } from "../host/globals.ts";
import { atDeadline, type Fetch, type Listener, type ListenOptions } from "./listener.ts";
import type { Traffic } from "./traffic.ts";

/** Load balancers keep an idle connection for 60 s, and one that the server closes first can cost them a request. */
const KEEP_ALIVE_TIMEOUT = 75_000;

/** As much of `@hono/node-server` as is used. */
export interface NodeAdapter {
  getRequestListener(fetch: never): RequestListener;
  createAdaptorServer(options: never): unknown;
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

export async function serveOnNode(traffic: Traffic, options: ListenOptions, adapter?: NodeAdapter): Promise<Listener> {
  const { process } = globals;
  const { port, hostname, path, tls, http2, keepAliveTimeout = KEEP_ALIVE_TIMEOUT } = options;
  const listener = adapter?.getRequestListener(traffic.fetch as never) ??
    ((incoming, outgoing) => bridge(traffic.fetch, incoming, outgoing));
  const server = createServer({ ...options, keepAliveTimeout }, listener);
  const closeSessions = http2
    ? (await import("./lazy/node-http2.ts")).addHttp2(server, listener, { process, isSecure: !!tls, keepAliveTimeout })
    : ignore;
  if (adapter) acceptWebSockets(server, traffic, adapter);
  const sockets = new Set<Socket>();
  const track = (socket: Socket) => sockets.add(socket.on("close", () => sockets.delete(socket)));
  server.on("connection", track).on("secureConnection", track);
  await new Promise<void>((resolve, reject) =>
    server.once("error", reject).listen(path ? { path } : { port, host: hostname }, resolve)
  );

  const closeIdle = () => {
    closeSessions();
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

function createServer(options: ListenOptions & { keepAliveTimeout: number }, listener: RequestListener): Server {
  const { process } = globals;
  const { tls, http2, keepAliveTimeout } = options;
  const http = process.getBuiltinModule("node:http");
  const common = { IncomingMessage: upgradingOnlyToWebSocket(http.IncomingMessage), keepAliveTimeout };
  if (!tls) return http.createServer(common, listener);
  const ALPNProtocols = http2 ? ["h2", "http/1.1"] : ["http/1.1"];
  return process.getBuiltinModule("node:https").createServer({ ...common, ...tls, ALPNProtocols }, listener)
    // Where a client's certificate is optional, Node lets a false one through as well as none.
    .prependListener("secureConnection", (socket: TLSSocket) => {
      if (tls.requestCert && !socket.authorized && socket.getPeerCertificate().raw) socket.destroy();
    });
}

/**
 * Node hands every request with an `Upgrade` header to the listener of upgrades, once there is one. But Java's client,
 * among others, offers `h2c` on ordinary requests, which must get ordinary answers.
 */
function upgradingOnlyToWebSocket(Message: typeof IncomingMessage): typeof IncomingMessage {
  return class extends Message {
    declare offersUpgrade: boolean;

    get upgrade(): boolean {
      return this.offersUpgrade && (this.method === "CONNECT" || this.headers.upgrade?.toLowerCase() === "websocket");
    }

    set upgrade(offersUpgrade: boolean) {
      this.offersUpgrade = offersUpgrade;
    }
  };
}

/** The protocol's code is loaded by the first client that asks for it. */
function acceptWebSockets(server: Server, traffic: Traffic, adapter: NodeAdapter): void {
  let loading: Promise<(incoming: IncomingMessage, socket: Duplex, head: Uint8Array) => void> | undefined;
  server.on("upgrade", (incoming, socket, head) => {
    socket.on("error", ignore); // It closes too, and that is handled.
    loading ??= import("./lazy/node-upgrades.ts").then(({ upgrader }) => upgrader(traffic, adapter, globals.process));
    loading.then((upgrade) => upgrade(incoming, socket, head));
  });
}

/** The plain, slower way from `node:http` to `fetch`, for a bundle that was deployed without the adapter. */
async function bridge(fetch: Fetch, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const { method, url, socket } = incoming;
  const authority = incoming.headers[":authority"] ?? incoming.headers.host;
  const gone = new AbortController();
  outgoing.on("close", () => outgoing.writableFinished || gone.abort());
  try {
    const headers = Object.entries(incoming.headers).filter(([name]) => name[0] !== ":");
    const body = method === "GET" || method === "HEAD" ? null : incoming;
    const init = { method, headers, body, duplex: "half", signal: gone.signal } as unknown as RequestInit;
    const { origin } = new URL(`${"encrypted" in socket ? "https" : "http"}://${authority}`);
    const response = await fetch(new Request(origin + url, init), { incoming, outgoing });
    outgoing.writeHead(response.status, [...response.headers].flat());
    await globals.process.getBuiltinModule("node:stream").promises.pipeline((response.body ?? []) as never, outgoing);
  } catch {
    outgoing.destroy();
  }
}
