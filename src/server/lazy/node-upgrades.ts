// `upgradeWebSocket` of `@hono/node-server` wants a WebSocket server in the shape of the `ws` package's. This is one, so
// that a deployable needs no further package.
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import type { Fetch } from "../listener.ts";
import type { Traffic } from "../traffic.ts";
import { NodeWebSocket } from "./node-websocket.ts";

/** RFC 6455's constant, with which a server proves that it has understood the handshake. */
const GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

type Upgrade = (incoming: IncomingMessage, socket: Duplex, head: Uint8Array) => void;

/** Returns the listener for a server's `upgrade` event. */
export function upgrader(
  traffic: Traffic,
  adapter: { createAdaptorServer(options: never): unknown },
  process: NodeJS.Process,
): Upgrade {
  const { EventEmitter } = process.getBuiltinModule("node:events");
  const { createHash } = process.getBuiltinModule("node:crypto");

  const sockets = Object.assign(new EventEmitter(), {
    options: { noServer: true },
    handleUpgrade({ headers }: IncomingMessage, socket: Duplex, head: Uint8Array, onOpen: (ws: object) => void) {
      // The client left while middleware ran. Its socket is half open, and will not say so again.
      if (socket.readableEnded) return void socket.destroy();
      const accept = createHash("sha1").update(headers["sec-websocket-key"] + GUID).digest("base64");
      // The first that the client offers, as Hono chooses on Deno and Bun.
      const protocol = headers["sec-websocket-protocol"]?.split(",")[0].trim() ?? "";
      const lines = ["Upgrade: websocket", "Connection: Upgrade", `Sec-WebSocket-Accept: ${accept}`];
      if (protocol) lines.push(`Sec-WebSocket-Protocol: ${protocol}`);
      sockets.emit("headers", lines); // The adapter adds those that middleware has set.
      socket.write(responseHead("101 Switching Protocols", lines), "latin1");
      if (head.length) socket.unshift(head);
      const webSocket = new NodeWebSocket(socket, protocol, new EventEmitter());
      traffic.addSocket(webSocket);
      onOpen(webSocket);
    },
  });

  const fetch: Fetch = (request, env) => {
    // If the upgrade is refused, the connection closes at once.
    const { socket } = (env as { incoming: IncomingMessage }).incoming;
    traffic.holdRequest(request, new Promise((resolve) => socket.once("close", resolve)));
    return traffic.fetch(request, env);
  };
  // The adapter sets up a server of its own making. This stands in for one, and hears only of upgrades.
  const relay = new EventEmitter();
  adapter.createAdaptorServer({ fetch, websocket: { server: sockets }, createServer: () => relay } as never);

  return (incoming, socket, head) => {
    if (socket.destroyed) return;
    if (isHandshake(incoming)) return void relay.emit("upgrade", incoming, socket, head);
    const lines = ["Connection: close", "Content-Length: 0", "Sec-WebSocket-Version: 13"];
    socket.end(responseHead("400 Bad Request", lines), () => socket.destroy());
  };
}

function isHandshake({ method, headers }: IncomingMessage): boolean {
  const hasKey = /^[\w+/]{22}==$/.test(headers["sec-websocket-key"] ?? "");
  return method === "GET" && hasKey && headers["sec-websocket-version"] === "13";
}

function responseHead(status: string, lines: string[]): string {
  return [`HTTP/1.1 ${status}`, ...lines, "", ""].join("\r\n");
}
