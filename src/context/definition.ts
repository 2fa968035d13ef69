import type { Awaitable } from "../base/async.ts";
import type { Ordered, Source } from "../base/source.ts";
import type { Condition } from "./condition.ts";
import type { Need, Needs, Supplied, Token } from "./needs.ts";
import type { BeanTools } from "./tools.ts";

/** What beans, routes, runners and the like can all be given. */
export interface CommonOptions<N extends Needs> extends Ordered {
  /** Unique in the application. It appears in errors and in the timeline. */
  readonly name: string;
  /** What it is made from. A definition that is needed need not be listed in `sources`. */
  readonly needs?: N;
  /** It is left out unless this holds. */
  readonly when?: Condition;
}

/** How a bean lives, apart from what it is. */
export interface BeanTraits {
  /** One for the application (the default), one for each use, or one for each request. */
  readonly scope?: "singleton" | "prototype" | "request";
  /** `true` waits for its first use. `false` makes it at start even under lazy initialisation. */
  readonly lazy?: boolean;
  /** Makes it after `ready`, without holding anything up. */
  readonly background?: boolean;
  /** Wins when several beans provide one token. */
  readonly primary?: boolean;
}

/** The type that a bean must have to provide a token, or all of a list of them. */
export type Provided<P> = P extends Token<infer T> ? T
  : P extends readonly [infer First, ...infer Rest] ? Provided<First> & Provided<Rest>
  : unknown;

/** Everything that {@linkcode bean} takes. */
export interface BeanOptions<T, N extends Needs, P> extends CommonOptions<N>, BeanTraits {
  /** The token, or tokens, that others can need it by. */
  readonly provides?: P;
  /** Makes the bean. */
  create(needs: Supplied<N>, tools: BeanTools): Awaitable<T>;
}

/** The recipe for a bean, and the token that stands for it. */
export interface Definition<T = unknown> extends Need<T>, CommonOptions<Needs>, BeanTraits {
  /** @internal */
  readonly "~kind": "bean";
  /** The token, or tokens, that others can need it by. */
  readonly provides?: Token | readonly Token[];
  /** Makes the bean. */
  create(needs: never, tools: BeanTools): Awaitable<T>;
  /** @internal What identifies it in place of its name. */
  readonly "~key"?: object;
  /** @internal Set on Vernal's own beans: every definition with this name stands for the same one. */
  readonly "~shared"?: boolean;
  /** @internal Set on settings, which are all bound before any other bean is made. */
  readonly "~settings"?: { readonly prefix: string; readonly schema: unknown };
  /** @internal Set where `create` hands over a finished value, which is never awaited, even if it has a `then`. */
  readonly "~isGiven"?: boolean;
  /** @internal Set on Vernal's own beans that need the context but keep none of its configuration. */
  readonly "~keepsNoConfig"?: boolean;
  /** @internal Set on a bean that stands for a lazy module, which `vernal build` imports to check it. */
  readonly "~module"?: LazyModule;
  /** @internal Set on a bean that puts another off. The other is not to be listed, as it would be made at start. */
  readonly "~defers"?: Definition;
}

/** Sources that are imported when they are first wanted. */
export interface LazyModule {
  /** Its step in the timeline. */
  readonly name: string;
  /** Where errors say that its definitions are from. */
  readonly origin: string;
  /** The tokens whose providers its owner takes from it. */
  readonly takes: readonly Token[];
  load(): Promise<object>;
}

/**
 * Defines a bean. Nothing is made until the application runs.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 *
 * const clock = bean({ name: "clock", create: () => ({ now: Date.now }) });
 * const ticker = bean({
 *   name: "ticker",
 *   needs: { clock },
 *   create({ clock }, { onClose }) {
 *     const timer = setInterval(() => console.log(clock.now()), 1000);
 *     onClose(() => clearInterval(timer));
 *   },
 * });
 * ```
 */
export function bean<
  T extends Provided<P>,
  N extends Needs = Record<never, never>,
  const P extends Token | readonly Token[] = [],
>(options: BeanOptions<T, N, P>): Definition<T> {
  return { ...options, "~kind": "bean" };
}

export function isDefinition(source: Source): source is Definition {
  return source["~kind"] === "bean";
}

/** A bean for a value that exists already. */
export function given<T>(name: string, value: T, provides?: Definition["provides"]): Definition<T> {
  return { "~kind": "bean", "~isGiven": true, name, provides, create: () => value };
}

/** Marks a bean that many sources bring along, from any copy of Vernal, as one and the same. */
export function shared<T>(definition: Definition<T>): Definition<T> {
  return { ...definition, "~shared": true };
}

export function tokensOf({ provides }: Pick<Definition, "provides">): readonly Token[] {
  return provides ? [provides].flat() : [];
}

export function isProviderOf(token: Token, definition: Definition): boolean {
  return tokensOf(definition).some(({ name }) => name === token.name);
}
