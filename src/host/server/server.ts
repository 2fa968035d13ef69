/** What a server calls for each request. The second argument is the runtime's own, and becomes Hono's `c.env`. */
export type Fetch = (request: Request, env?: object) => Response | Promise<Response>;

export interface Address {
  readonly port: number;
  readonly hostname: string | undefined;
}

export interface Server {
  readonly port: number;
  /** Takes no more connections and lets the requests in flight finish. `deadline` cuts off what is left. */
  close(deadline: AbortSignal): Promise<void>;
}

/** Calls `force` when the deadline passes, or now if it has. */
export function atDeadline(deadline: AbortSignal, force: () => void): void {
  if (deadline.aborted) force();
  else deadline.addEventListener("abort", force);
}
