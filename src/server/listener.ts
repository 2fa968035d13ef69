import type { ExtensionPoint } from "../base/extension.ts";
import type { Token } from "../context/needs.ts";

/** What a server calls for each request. The second argument is the runtime's own, and becomes Hono's `c.env`. */
export type Fetch = (request: Request, env?: object) => Response | Promise<Response>;

/** The bean that answers requests. An application that has one serves HTTP. */
export const FETCH_HANDLER: Token<{ fetch: Fetch }> = { "~kind": "token", name: "vernal.fetchHandler" };

/** Knows a host's WebSockets. If the response to a request opens one, it gives a promise of that one's closing. */
export type WatchSocket = (response: Response, request: Request) => Promise<unknown> | undefined;

export const socketWatchers: ExtensionPoint<WatchSocket> = { kind: "socketWatcher" };

/** Stops a server. `deadline` cuts off what has not finished. */
export type Close = (deadline: AbortSignal) => Promise<void>;

/** Serves `fetch` on the management port. Only an application that may listen has one. */
export const managementServers: ExtensionPoint<(fetch: Fetch) => Promise<Close | undefined>> = {
  kind: "managementServer",
};

/** What TLS is served with, under the names that Node and Bun both use. */
export interface Tls {
  readonly cert: string;
  readonly key: string;
  readonly ca?: string;
  readonly requestCert?: boolean;
  readonly rejectUnauthorized?: boolean;
  readonly minVersion?: "TLSv1.2" | "TLSv1.3";
  readonly maxVersion?: "TLSv1.2" | "TLSv1.3";
}

/** Where to listen, and how. */
export interface ListenOptions {
  readonly port: number;
  /** Unless it is set, every interface, by IPv4 and IPv6. */
  readonly hostname?: string;
  /** A Unix socket, in place of the port. */
  readonly path?: string;
  readonly tls?: Tls;
  readonly http2?: boolean;
  /** Milliseconds for which an idle connection is kept, if a key says. 0 is no limit. */
  readonly keepAliveTimeout?: number;
}

/** A port or a Unix socket that is being listened on. */
export interface Listener {
  readonly port: number | undefined;
  /** Takes no more connections and lets the requests in flight finish. */
  readonly close: Close;
}

/** Calls `force` when the deadline passes, or now if it has. */
export function atDeadline(deadline: AbortSignal, force: () => void): void {
  if (deadline.aborted) force();
  else deadline.addEventListener("abort", force);
}
