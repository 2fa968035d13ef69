// Node's HTTP/2 server speaks no HTTP/1.1 without TLS, and with TLS lacks its limits. So the HTTP/1.1 server keeps the
// port, and passes on the connections that want HTTP/2.
import type { RequestListener, Server } from "node:http";
import type { ServerHttp2Session } from "node:http2";
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";

/** How a client that knows of HTTP/2 beforehand begins. No method of HTTP/1.1 begins the same way. */
const PREFACE = "PRI ";

interface Options {
  readonly process: NodeJS.Process;
  readonly isSecure: boolean;
  readonly keepAliveTimeout: number;
}

/** Returns what tells the clients to go away, once their requests have been answered. */
export function addHttp2(server: Server, listener: RequestListener, options: Options): () => void {
  const { process, isSecure, keepAliveTimeout } = options;
  const sessions = new Set<ServerHttp2Session>();
  const http2 = process.getBuiltinModule("node:http2").createServer(listener as never).on("session", (session) => {
    sessions.add(session.on("close", () => sessions.delete(session)));
    session.setTimeout(keepAliveTimeout, () => session.close());
  });

  const event = isSecure ? "secureConnection" : "connection";
  const serveHttp1 = server.listeners(event).at(-1) as (socket: Socket) => void;
  const route = (socket: Socket, isHttp2: boolean) =>
    isHttp2 ? http2.emit("connection", socket) : serveHttp1.call(server, socket);
  server.off(event, serveHttp1).on(event, (socket: Socket) => {
    if (socket.destroyed) return;
    if (isSecure) route(socket, (socket as TLSSocket).alpnProtocol === "h2");
    else peek(socket, server.headersTimeout, (start) => route(socket, start === PREFACE));
  });
  return () => sessions.forEach((session) => session.close());
}

/** Gives the first bytes of a connection, and leaves them to be read again. */
function peek(socket: Socket, timeout: number, onStart: (start: string) => void): void {
  const drop = () => socket.destroy();
  const onReadable = () => {
    const start = socket.read(PREFACE.length);
    if (!start) return;
    if (start.length < PREFACE.length) return drop();
    socket.setTimeout(0).off("timeout", drop).off("error", drop).off("end", drop).off("readable", onReadable);
    socket.unshift(start);
    onStart(start.toString("latin1"));
  };
  socket.setTimeout(timeout).on("timeout", drop).on("error", drop).on("end", drop).on("readable", onReadable);
}
