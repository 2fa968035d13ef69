import { bean, type CommonOptions, type Definition } from "../../context/definition.ts";
import type { Needs, Supplied, Token } from "../../context/needs.ts";
import type { LambdaContext } from "./context.ts";

/** What {@linkcode lambdaFunction} takes. */
export interface LambdaFunctionOptions<N extends Needs, Event> extends CommonOptions<N> {
  /** Handles an event. What it returns is the invocation's result. */
  run(needs: Supplied<N>, event: Event, context: LambdaContext): unknown;
}

export type LambdaFunction = (event: never, context: LambdaContext) => unknown;

export const FUNCTION: Token<LambdaFunction> = { "~kind": "token", name: "vernal.lambdaFunction" };

/**
 * Handles the events that are not HTTP requests: from a queue, a schedule or a direct invocation.
 *
 * @example
 * ```ts
 * import { lambdaFunction } from "vernal/lambda";
 *
 * export const count = lambdaFunction({
 *   name: "count",
 *   run: (_, event: { Records: unknown[] }) => ({ seen: event.Records.length }),
 * });
 * ```
 */
export function lambdaFunction<N extends Needs = Record<never, never>, Event = unknown>(
  { run, ...options }: LambdaFunctionOptions<N, Event>,
): Definition {
  return bean({
    ...options,
    provides: FUNCTION,
    create: (needs): LambdaFunction => (event, context) => run(needs, event, context),
  });
}
