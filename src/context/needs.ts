import type { Source } from "../base/source.ts";
import type { Definition } from "./definition.ts";
import type { BeanNode } from "./registry.ts";
import type { Instance } from "./instance.ts";

/** Anything that can stand in `needs`, and supplies a `T`. */
export interface Need<T = unknown> extends Source {
  /** @internal Only ever a type. */
  readonly "~type"?: { readonly value: T };
  /** @internal Beans that come with it. */
  readonly "~brings"?: readonly Definition[];
}

/** Needs by the names that `create` receives them under. */
export type Needs = Readonly<Record<string, Need>>;

/** The type that a definition, a token or another need supplies. */
export type Infer<N extends Need> = NonNullable<N["~type"]>["value"];

/** What `create` receives for its needs. */
export type Supplied<N extends Needs> = { readonly [Name in keyof N]: Infer<N[Name]> };

/** A name for a kind of bean, which any bean may provide. Tokens with one name are the same token. */
export interface Token<T = unknown> extends Need<T> {
  /** @internal */
  readonly "~kind": "token";
  /** What it is called. */
  readonly name: string;
}

/** What a bean can be asked for by. */
export type Target<T = unknown> = Definition<T> | Token<T>;

/** A need for something other than exactly one bean, now. */
export interface Modifier<T = unknown> extends Need<T> {
  readonly target: Target;
  readonly count?: "optional" | "all";
  /** Supplies something in place of the bean, which is then not made first. */
  defer?(node: BeanNode, owner: Instance): unknown;
  /** Whether it may stand between a singleton and a request-scoped bean. */
  readonly crossesScopes?: boolean;
}

/**
 * Makes a token, so that a bean can need a kind of thing without naming who provides it.
 *
 * @example
 * ```ts
 * import { bean, token } from "vernal";
 *
 * const greeting = token<string>("greeting");
 * const english = bean({ name: "english", provides: greeting, create: () => "Hello" });
 * const door = bean({ name: "door", needs: { greeting }, create: ({ greeting }) => `${greeting}!` });
 * ```
 */
export function token<T>(name: string): Token<T> {
  return { "~kind": "token", name };
}

/**
 * Needs a bean if there is one, and gives `undefined` if not.
 *
 * @example
 * ```ts
 * import { bean, optional, token } from "vernal";
 *
 * const title = token<string>("title");
 * const page = bean({ name: "page", needs: { title: optional(title) }, create: ({ title }) => title ?? "Untitled" });
 * ```
 */
export function optional<T>(target: Target<T>): Need<T | undefined> {
  return modifier({ target, count: "optional" });
}

/**
 * Needs every bean that provides a token, by their `order`.
 *
 * @example
 * ```ts
 * import { all, bean, token } from "vernal";
 *
 * const plugin = token<string>("plugin");
 * const about = bean({ name: "about", needs: { plugins: all(plugin) }, create: ({ plugins }) => plugins.join() });
 * ```
 */
export function all<T>(target: Target<T>): Need<T[]> {
  return modifier({ target, count: "all" });
}

export function modifier<T>(options: Omit<Modifier<T>, "~kind">): Need<T> {
  return { ...options, "~kind": "need" };
}

export function targetOf(need: Need): Target {
  return (need as Modifier).target ?? need;
}
