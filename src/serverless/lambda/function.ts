import { reachable } from "../../base/reachable.ts";
import type { CommonOptions, Definition } from "../../context/definition.ts";
import { eventHandler } from "../../context/event-handler.ts";
import type { Needs, Supplied, Token } from "../../context/needs.ts";
import { type BeanNode, isSingleton } from "../../context/node.ts";
import type { Warming } from "../../context/refresh.ts";
import type { Logger } from "../../logging/logger.ts";
import type { LambdaContext } from "./context.ts";

/** What {@linkcode lambdaFunction} takes. */
export interface LambdaFunctionOptions<N extends Needs, Event> extends CommonOptions<N> {
  /** Handles an event. What it returns is the invocation's result. */
  run(needs: Supplied<N>, event: Event, context: LambdaContext): unknown;
}

export type LambdaFunction = (event: never, context: LambdaContext) => unknown;

/** Handles an invocation. Each call of `handle` is an event with a scope of its own, which the function's bean is made in. */
export type SplitInvocation = (event: unknown, handle: (part: unknown) => Promise<unknown>, log: Logger) => unknown;

export interface FunctionDefinition extends Definition {
  /** Set where an invocation is several events, as a batch of messages is. */
  readonly "~split"?: SplitInvocation;
}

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
  options: LambdaFunctionOptions<N, Event>,
): Definition {
  const definition: Warming = {
    ...eventHandler<N, Parameters<LambdaFunction>>(FUNCTION, options),
    "~warms": singletonsOf,
  };
  return definition;
}

/** A function is made for each event, but the singletons that it needs belong in the init phase. */
function singletonsOf(node: BeanNode): BeanNode[] {
  return [...reachable([node], (each) => isSingleton(each) ? [] : each.wiring!.prerequisites)].filter(isSingleton);
}
