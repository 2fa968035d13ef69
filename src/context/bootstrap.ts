import type { Awaitable } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import type { Context } from "./context.ts";
import { bean } from "./definition.ts";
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

/** A bootstrap context. It appends its singletons' cleanups to `cleanups`, and its close listeners to `closers`. */
export function createBootstrap(cleanups: (() => unknown)[], closers: ((context: Context) => unknown)[]): Bootstrap {
  const suppliers = new Map<string, () => Promise<unknown>>();
  const onClose = (cleanup: () => unknown) => void cleanups.push(cleanup);
  const get = async ({ name }: Token) => {
    const supply = suppliers.get(name) ??
      fail("missing-bean", `The bootstrap context has no ${quote(name)}`, "Register it in a bootstrapInitializer.");
    return await supply();
  };
  return {
    get: get as Bootstrap["get"],
    register({ name }, create) {
      let made: Promise<unknown> | undefined;
      suppliers.set(name, () => made ??= Promise.resolve({ onClose }).then(create));
    },
    onClose: (listener) =>
      closers.push((context) =>
        listener({
          context,
          promote: (token) => context.register(bean({ name: token.name, provides: token, create: () => get(token) })),
        })
      ),
  };
}
