import type { ExtensionPoint } from "../base/extension.ts";
import type { Token } from "../context/needs.ts";

/** What a server calls for each request. The second argument is the runtime's own, and becomes Hono's `c.env`. */
export type Fetch = (request: Request, env?: object) => Response | Promise<Response>;

/** The bean that answers requests. An application that has one serves HTTP. */
export const FETCH_HANDLER: Token<{ fetch: Fetch }> = { "~kind": "token", name: "vernal.fetchHandler" };

/**
 * Knows a host's WebSockets. If a response opens one, it gives a promise that settles when that has closed. `env` is
 * what the host passed along with the request.
 */
export type WatchSocket = (response: Response, env: unknown) => Promise<unknown> | undefined;

export const socketWatchers: ExtensionPoint<WatchSocket> = { kind: "socketWatcher" };

export interface Address {
  readonly port: number;
  readonly hostname: string | undefined;
}

/** A port that is being listened on. */
export interface Listener {
  readonly port: number;
  /** Takes no more connections and lets the requests in flight finish. `deadline` cuts off what is left. */
  close(deadline: AbortSignal): Promise<void>;
}

/** Calls `force` when the deadline passes, or now if it has. */
export function atDeadline(deadline: AbortSignal, force: () => void): void {
  if (deadline.aborted) force();
  else deadline.addEventListener("abort", force);
}
