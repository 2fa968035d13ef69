import type { Env, Hono } from "hono";
import { HonoBase } from "hono/hono-base";
import { TrieRouter } from "hono/router/trie-router";

/**
 * A Hono with its trie router alone. The default preset also carries a router that compiles every route into one regular
 * expression on the first request: a tenth of a microsecond saved for each request, at milliseconds for each cold start.
 */
export function createHono<E extends Env = Record<never, never>>(): Hono<E> {
  return new HonoBase<E>({ router: new Router() });
}

/** Remembers the match for a path that a route spells out, so that most requests do not walk the trie. */
class Router<T> extends TrieRouter<T> {
  readonly #routes = new Set<string>();
  readonly #matches = new Map<string, ReturnType<TrieRouter<T>["match"]>>();

  override add(method: string, path: string, handler: T): void {
    super.add(method, path, handler);
    this.#routes.add(method + path);
    this.#matches.clear();
  }

  override match(method: string, path: string): ReturnType<TrieRouter<T>["match"]> {
    const key = method + path;
    let match = this.#matches.get(key);
    if (!match) {
      match = super.match(method, path);
      if (this.#routes.has(key)) this.#matches.set(key, match);
    }
    return match;
  }
}
