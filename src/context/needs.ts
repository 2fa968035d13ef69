import type { Source } from "../base/source.ts";

/** Anything that can stand in `needs`, and supplies a `T`. */
export interface Need<T = unknown> extends Source {
  /** @internal Only ever a type. */
  readonly "~type"?: { readonly value: T };
  /** @internal Beans that come with it. */
  readonly "~brings"?: readonly Target[];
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
  /** @internal Set if its providers are used by the start alone. */
  readonly "~isForStart"?: boolean;
  /** What it is called. */
  readonly name: string;
}

/** What a bean can be asked for by: its definition, or a token. */
export interface Target<T = unknown> extends Need<T> {
  /** @internal */
  readonly "~kind": "bean" | "token";
  /** What it is called. */
  readonly name: string;
  /** @internal What to do if nothing provides it, where adding a bean is not the answer. */
  readonly "~ifMissing"?: string;
  /** @internal What identifies a definition in place of its name. */
  readonly "~key"?: object;
}

/** A need for something other than exactly one bean, now. */
export interface Modifier<T = unknown> extends Need<T> {
  readonly "~kind": "need";
  readonly target: Target;
  readonly count?: "optional" | "all";
  /** Whether it supplies a way to get the bean later, so that the bean is not made first. */
  readonly isDeferred?: boolean;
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
  const need: Modifier<T | undefined> = { "~kind": "need", target, count: "optional" };
  return need;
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
  const need: Modifier<T[]> = { "~kind": "need", target, count: "all" };
  return need;
}

/** How a need departs from "exactly one bean, now", if it does. */
export function modifierOf(need: Need): Modifier | undefined {
  return need["~kind"] === "need" ? need as Modifier : undefined;
}

export function targetOf(need: Need): Target {
  return modifierOf(need)?.target ?? need as Target;
}
