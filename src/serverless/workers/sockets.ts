// A response has only the client's end of a WebSocket, and only the other end hears of its closing. So each pair is
// noted as it is made.

interface Socket extends EventTarget {
  readonly readyState: number;
}

type Pair = { 0: Socket; 1: Socket };
type PairClass = (new () => Pair) & { "~otherEnds"?: WeakMap<object, Socket> };

const CLOSED = 3;

const workerGlobals = globalThis as { WebSocketPair?: PairClass };

/** From now on, `new WebSocketPair()` notes which two sockets belong together. */
export function notePairs(): void {
  const native = workerGlobals.WebSocketPair;
  if (!native || native["~otherEnds"]) return;
  const otherEnds = new WeakMap<object, Socket>();
  workerGlobals.WebSocketPair = new Proxy(native, {
    get: (target, key) => key === "~otherEnds" ? otherEnds : Reflect.get(target, key),
    construct(target) {
      const pair = new target();
      otherEnds.set(pair[0], pair[1]).set(pair[1], pair[0]);
      return pair;
    },
  });
}

/** The end that stays here of the socket that a response opens. One that is only passed on has none. */
export function ownEndOf(response: Response): Socket | undefined {
  const { webSocket } = response as { webSocket?: object | null };
  return webSocket ? workerGlobals.WebSocketPair?.["~otherEnds"]?.get(webSocket) : undefined;
}

/** Settles when the socket that a response opens has closed; `undefined` if it opens none that is served here. */
export function socketClosing(response: Response): Promise<unknown> | undefined {
  const socket = ownEndOf(response);
  if (!socket || socket.readyState === CLOSED) return undefined;
  return new Promise((resolve) => {
    socket.addEventListener("close", resolve);
    socket.addEventListener("error", resolve);
  });
}
