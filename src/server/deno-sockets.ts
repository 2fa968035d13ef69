// Only the caller of `Deno.upgradeWebSocket` gets the socket, and Deno's server does not close it when it stops. So that
// function is wrapped, to tell the server that the request came from.
import { deferred } from "../base/async.ts";
import { type DenoGlobal, globals } from "../host/globals.ts";
import type { Fetch } from "./listener.ts";
import type { Traffic } from "./traffic.ts";

type Upgrade = DenoGlobal["upgradeWebSocket"] & { "~tellsServer"?: boolean };
type ServedRequest = Request & { "~onSocket"?: (socket: WebSocket) => void };

/** The traffic's `fetch`, with each WebSocket that a request opens added to the traffic. */
export function notingSockets(traffic: Traffic): Fetch {
  wrapUpgrade();
  return (request: ServedRequest, info) => {
    request["~onSocket"] = (socket) => follow(socket, traffic, info!);
    return traffic.fetch(request, info);
  };
}

function follow(socket: WebSocket, traffic: Traffic, info: object): void {
  const closed = deferred();
  socket.addEventListener("close", () => closed.resolve());
  traffic.holdRequest(info, closed.promise);
  socket.addEventListener("open", () =>
    traffic.addSocket({
      closed: closed.promise,
      close: (code, reason) => socket.close(code, reason),
      terminate: closed.resolve, // Deno cannot, so it is only not waited for.
    }));
}

function wrapUpgrade(): void {
  const deno = globals.Deno!;
  // Deno loads its WebSocket code when the property is first read, so that is left to the first call.
  const native = Object.getOwnPropertyDescriptor(deno, "upgradeWebSocket")!;
  if ((native.value as Upgrade | undefined)?.["~tellsServer"]) return;
  const upgrade: Upgrade = (request: ServedRequest, options) => {
    const upgraded = ((native.value ?? native.get!.call(deno)) as Upgrade)(request, options);
    request["~onSocket"]?.(upgraded.socket);
    return upgraded;
  };
  upgrade["~tellsServer"] = true;
  Object.defineProperty(deno, "upgradeWebSocket", { value: upgrade, writable: true });
}
