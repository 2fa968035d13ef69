import { bean, type CommonOptions, type Definition } from "./definition.ts";
import type { Needs, Supplied, Token } from "./needs.ts";

/** Handles one event, with the arguments that its host gave. */
export type EventHandler<Args extends unknown[]> = (...args: Args) => unknown;

/** A bean that handles events of one kind. It is made for each event, so it may need that event's own beans. */
export function eventHandler<N extends Needs, Args extends unknown[]>(
  provides: Token<EventHandler<Args>>,
  { run, ...options }: CommonOptions<N> & { run(needs: Supplied<N>, ...args: Args): unknown },
): Definition<EventHandler<Args>> {
  return bean({
    ...options,
    provides,
    scope: "request",
    create: (needs): EventHandler<Args> => (...args) => run(needs, ...args),
  });
}
