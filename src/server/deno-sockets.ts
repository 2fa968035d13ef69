// Only the caller of `Deno.upgradeWebSocket` gets the socket, but its request's beans and the drain must know when it
// closes. So that function is wrapped, to tell the server that the request came from.
import { type Deferred, deferred, timer } from "../base/async.ts";
import { type DenoGlobal, globals } from "../host/globals.ts";
import type { Fetch } from "./listener.ts";
import type { Traffic } from "./traffic.ts";

const SWITCHING_PROTOCOLS = 101;
const INTERNAL_ERROR = 1011;
/** How many milliseconds a socket gets to open, once its handshake has been answered. */
const OPENING_TIME = 2000;

type Upgrade = DenoGlobal["upgradeWebSocket"] & { "~tellsServer"?: boolean };
type Upgraded = ReturnType<Upgrade>;

/** A request that Vernal's server is answering, with its way to make the upgrade. */
type ServedRequest = Request & { "~upgrade"?: (native: () => Upgraded) => Upgraded };

/**
 * The traffic's `fetch`, with each WebSocket that a request opens added to the traffic. `onLost` hears of one that
 * never opened.
 */
export function notingSockets(traffic: Traffic, onLost: () => void): Fetch {
  wrapUpgrade();
  return (request: ServedRequest, info) => {
    let finish: ((response: Response) => Response) | undefined;
    request["~upgrade"] = (native) => {
      keepReadable(request, info as { remoteAddr?: object });
      const upgraded = native();
      const closed = follow(upgraded.socket, traffic);
      traffic.holdRequest(request, closed.promise);
      finish = (response) => {
        unlessItOpens(upgraded.socket, () => {
          closed.resolve();
          onLost();
        });
        return answerTo(upgraded, response);
      };
      return upgraded;
    };
    const response = traffic.fetch(request, info);
    if (!(response instanceof Promise)) return finish?.(response) ?? response;
    return response.then((response) => finish?.(response) ?? response);
  };
}

/** An upgrade closes the request, and middleware that reads it after `next()` would throw. */
function keepReadable(request: Request, info: { remoteAddr?: object }): void {
  const { url, method, headers } = request;
  Object.defineProperties(request, {
    url: { value: url },
    method: { value: method },
    headers: { value: new Headers(headers) },
  });
  Object.defineProperty(info, "remoteAddr", { value: info.remoteAddr });
}

/** Once a request is upgraded, any other answer makes Deno stop the whole server. So the socket opens, and is closed. */
function answerTo({ socket, response: accepting }: Upgraded, response: Response): Response {
  if (response.status === SWITCHING_PROTOCOLS) return response;
  socket.onmessage = null;
  socket.addEventListener("open", () => socket.close(INTERNAL_ERROR, "The request failed"));
  return accepting;
}

/** If its client left during the handshake, a socket stays connecting for ever, and has no event to say so. */
function unlessItOpens(socket: WebSocket, giveUp: () => void): void {
  socket.addEventListener("open", timer(OPENING_TIME, giveUp));
}

/** Adds a socket to the traffic once it opens. The result is resolved when it closes. */
function follow(socket: WebSocket, traffic: Traffic): Deferred {
  const closed = deferred();
  socket.addEventListener("close", () => closed.resolve());
  socket.addEventListener("error", () => socket.readyState === socket.CLOSED && closed.resolve());
  socket.addEventListener("open", () =>
    traffic.addSocket({
      closed: closed.promise,
      close: (code, reason) => socket.close(code, reason),
      terminate: closed.resolve, // Deno cannot, so it is only not waited for.
    }));
  return closed;
}

function wrapUpgrade(): void {
  const deno = globals.Deno!;
  // Deno loads its WebSocket code when the property is first read, so that is left to the first call.
  const property = Object.getOwnPropertyDescriptor(deno, "upgradeWebSocket")!;
  if ((property.value as Upgrade | undefined)?.["~tellsServer"]) return;
  const upgrade: Upgrade = (request: ServedRequest, options) => {
    const native = () => ((property.value ?? property.get!.call(deno)) as Upgrade)(request, options);
    return request["~upgrade"]?.(native) ?? native();
  };
  upgrade["~tellsServer"] = true;
  Object.defineProperty(deno, "upgradeWebSocket", { value: upgrade, writable: true });
}
