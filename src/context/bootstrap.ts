import type { Awaitable } from "../base/async.ts";
import type { Context } from "./context.ts";
import type { Token } from "./needs.ts";

/** A few lazy singletons for use before there is a context: the client that fetches configuration, say. */
export interface Bootstrap {
  /** Says how to make one. Its cleanups run after those of all beans, or when the start fails. */
  register<T>(
    token: Token<T>,
    create: (tools: { onClose(cleanup: () => unknown): void }) => Awaitable<NoInfer<T>>,
  ): void;
  /** Makes it on first use. */
  get<T>(token: Token<T>): Promise<T>;
  /** Runs when the bootstrap context closes. `promote` makes one of its singletons a bean. */
  onClose(listener: (event: { context: Context; promote(token: Token): void }) => unknown): void;
}
