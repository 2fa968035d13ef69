import { type Deferred, deferred, timer } from "../base/async.ts";
import { atDeadline, type Fetch } from "./listener.ts";

/** How many milliseconds a WebSocket's client gets to answer the closing frame. */
const FAREWELL_TIME = 2000;
const GOING_AWAY = 1001;

/** An open WebSocket, on any runtime. */
export interface OpenSocket {
  /** Resolves once it has closed, and its handlers have been told. */
  readonly closed: Promise<unknown>;
  close(code: number, reason: string): void;
  /** Gives it up without a word to the client. */
  terminate(): void;
}

/** A request that opens a WebSocket. */
type Handshake = Request & { "~socketClosed"?: Promise<unknown> };

/** Resolves when the WebSocket that a request opens has closed; `undefined` if it opens none. */
export function socketClosing(request: Handshake): Promise<unknown> | undefined {
  return request["~socketClosed"];
}

/**
 * What a server has under way: handlers that are running, and WebSockets. A runtime knows only of connections, and a
 * handler goes on when its client has left.
 */
export class Traffic {
  /** The application's `fetch`, counted. */
  readonly fetch: Fetch;
  readonly #sockets = new Set<OpenSocket>();
  #pending = 0;
  #idle: Deferred | undefined;
  /** Set once the server is stopping. */
  #deadline: AbortSignal | undefined;

  constructor(fetch: Fetch) {
    this.fetch = (request, env) => {
      const response = fetch(request, env);
      if (response instanceof Promise) this.#waitFor(response);
      return response;
    };
  }

  /** Keeps a request's beans open until its socket has `closed`. */
  holdRequest(request: Handshake, closed: Promise<unknown>): void {
    request["~socketClosed"] = closed;
  }

  addSocket(socket: OpenSocket): void {
    this.#sockets.add(socket);
    this.#waitFor(socket.closed.then(() => this.#sockets.delete(socket)));
    // Its handshake was still under way when the stop began. It is first allowed to hear that it has opened.
    if (this.#deadline) timer(0, () => dismiss(socket));
  }

  /** Closes the WebSockets, and any that open from now on. */
  closeSockets(deadline: AbortSignal): void {
    this.#deadline = deadline;
    this.#sockets.forEach(dismiss);
    atDeadline(deadline, () => this.#sockets.forEach((socket) => socket.terminate()));
  }

  /** Resolves when nothing is under way, or at the deadline. */
  idle(deadline: AbortSignal): Promise<void> {
    if (!this.#pending) return Promise.resolve();
    const { promise, resolve } = this.#idle ??= deferred();
    atDeadline(deadline, resolve);
    return promise;
  }

  #waitFor(work: Promise<unknown>): void {
    this.#pending++;
    work.then(this.#done, this.#done);
  }

  readonly #done = (): void => {
    if (--this.#pending) return;
    this.#idle?.resolve();
    this.#idle = undefined;
  };
}

function dismiss(socket: OpenSocket): void {
  socket.closed.then(timer(FAREWELL_TIME, () => socket.terminate()));
  socket.close(GOING_AWAY, "The server is stopping");
}
