import type { Env, Hono } from "hono";
import { HonoBase } from "hono/hono-base";
import { TrieRouter } from "hono/router/trie-router";

/**
 * A Hono with its trie router alone. The default preset also carries a router that compiles every route into one regular
 * expression on the first request, which saves each request a fraction of a microsecond and costs each start far more.
 */
export function createHono<E extends Env = Record<never, never>>(): Hono<E> {
  return new HonoBase<E>({ router: new Router() });
}

type Match<T> = ReturnType<TrieRouter<T>["match"]>;

/** Builds the trie on the first match, which for a Hono that is only mounted on another never comes. */
class Router<T> extends TrieRouter<T> {
  readonly #pending: [method: string, path: string, handler: T][] = [];
  /** By method, the paths that routes spell out, each with its match once it is asked for. Clients cannot add to these. */
  readonly #literals = new Map<string, Map<string, Match<T> | undefined>>();

  override add(method: string, path: string, handler: T): void {
    this.#pending.push([method, path, handler]);
  }

  override match(method: string, path: string): Match<T> {
    if (this.#pending.length) this.#build();
    const paths = this.#literals.get(method);
    let match = paths?.get(path);
    if (!match) {
      match = super.match(method, path);
      if (paths?.has(path)) paths.set(path, match);
    }
    return match;
  }

  #build(): void {
    this.#literals.forEach((paths) => paths.forEach((_, path) => paths.set(path, undefined)));
    this.#pending.splice(0).forEach(([method, path, handler]) => {
      super.add(method, path, handler);
      this.#literals.set(method, (this.#literals.get(method) ?? new Map()).set(path, undefined));
    });
  }
}
