import { bean, type CommonOptions, type Definition } from "../../context/definition.ts";
import type { Needs, Supplied, Token } from "../../context/needs.ts";

/** What Lambda says about an invocation. The managed runtime's context has these members, and more. */
export interface LambdaContext {
  /** The invocation's id. */
  readonly awsRequestId: string;
  /** The function, version or alias that was invoked. */
  readonly invokedFunctionArn: string;
  /** The X-Ray trace header, on a custom runtime. */
  readonly traceId?: string;
  /** How long until Lambda ends the invocation. */
  getRemainingTimeInMillis(): number;
}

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
