// On Bun a server has one set of handlers for all its WebSockets. Hono's `upgradeWebSocket` leaves each socket's own in
// its `data`, for the server's to call.
import { type Deferred, deferred } from "../base/async.ts";
import type { BunServer } from "../host/globals.ts";
import type { Logger } from "../logging/logger.ts";
import type { Traffic } from "./traffic.ts";

type HandlerName = "onOpen" | "onMessage" | "onClose" | "onError";

interface BunSocket {
  readonly data?: {
    readonly events?: Partial<Record<HandlerName, (event: Event, context: object) => unknown>>;
    readonly url?: URL;
    readonly protocol?: string;
    /** Set if its request is waiting to hear of its closing. */
    readonly "~closed"?: Deferred;
  };
  readonly readyState: number;
  send(data: unknown, compress?: boolean): void;
  close(code?: number, reason?: string): void;
  terminate(): void;
}

/** The `websocket` option of `Bun.serve`. */
export function socketHandlers(traffic: Traffic, log: Logger): object {
  const open = new Map<BunSocket, { context: object; closed: Deferred }>();
  const tell = async (socket: BunSocket, name: HandlerName, event: Event, context = open.get(socket)!.context) => {
    const events = socket.data?.events;
    try {
      await events?.[name]?.(event, context);
    } catch (error) {
      if (name === "onError" || !events?.onError) log.error(`A WebSocket's ${name} failed`, { error });
      else await tell(socket, "onError", new ErrorEvent("error", { error }), context);
    }
  };
  return {
    open(socket: BunSocket) {
      const closed = socket.data?.["~closed"] ?? deferred();
      open.set(socket, { context: contextOf(socket), closed });
      traffic.addSocket({
        closed: closed.promise,
        close: (code, reason) => socket.close(code, reason),
        terminate: () => socket.terminate(),
      });
      tell(socket, "onOpen", new Event("open"));
    },
    message(socket: BunSocket, message: string | Uint8Array) {
      const data = typeof message === "string" ? message : new Uint8Array(message).buffer;
      tell(socket, "onMessage", new MessageEvent("message", { data }));
    },
    close(socket: BunSocket, code: number, reason: string) {
      const { context, closed } = open.get(socket)!;
      open.delete(socket);
      tell(socket, "onClose", new CloseEvent("close", { code, reason }), context).then(closed.resolve);
    },
  };
}

/** A socket as Hono's `WSContext`. */
function contextOf(socket: BunSocket): object {
  return {
    raw: socket,
    binaryType: "arraybuffer",
    url: socket.data?.url ?? null,
    protocol: socket.data?.protocol ?? null,
    get readyState() {
      return socket.readyState;
    },
    send: (data: unknown, options?: { compress?: boolean }) => void socket.send(data, options?.compress),
    close: (code?: number, reason?: string) => socket.close(code, reason),
  };
}

/** Has each upgrade on this server keep its request's beans open for as long as its socket is. */
export function noteHandshakes(server: BunServer, traffic: Traffic): void {
  const upgrade = server.upgrade.bind(server);
  server.upgrade = (request, options) => {
    const closed = deferred();
    const isUpgraded = upgrade(request, { ...options, data: { ...options?.data, "~closed": closed } });
    if (isUpgraded) traffic.holdRequest(request, closed.promise);
    return isUpgraded;
  };
}
