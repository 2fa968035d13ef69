import type { Arguments } from "../environment/arguments.ts";
import type { Environment } from "../environment/environment.ts";
import type { Context } from "./context.ts";
import type { Token } from "./needs.ts";

/** The beans that every application has. */
export interface BuiltIns {
  /** The command line. */
  readonly args: Token<Arguments>;
  /** The text that was printed as the banner; empty if it is off. */
  readonly banner: Token<string>;
  /** The context itself. */
  readonly context: Token<Context>;
  /** The configuration. */
  readonly environment: Token<Environment>;
}

/**
 * Tokens for the beans that every application has.
 *
 * @example
 * ```ts
 * import { bean, builtIns } from "vernal";
 *
 * const region = bean({
 *   name: "region",
 *   needs: { environment: builtIns.environment },
 *   create: ({ environment }) => environment.get("region") ?? "local",
 * });
 * ```
 */
export const builtIns: BuiltIns = {
  args: { "~kind": "token", name: "vernal.args" },
  banner: { "~kind": "token", name: "vernal.banner" },
  context: { "~kind": "token", name: "vernal.context" },
  environment: { "~kind": "token", name: "vernal.environment" },
};
