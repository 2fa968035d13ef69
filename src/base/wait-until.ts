/** What a host such as Cloudflare Workers gives an event, to keep it alive after its answer. */
export interface ExecutionContext {
  /** Keeps the invocation alive until the promise settles. */
  waitUntil(promise: Promise<unknown>): void;
}

/**
 * Hears of work that was passed to `waitUntil`, and whether other events are observing too. If it has work of its own to
 * follow that, it returns it.
 */
type Observer = (work: Promise<unknown>, isShared: boolean) => Promise<unknown> | undefined;

/** A `waitUntil` that has been replaced, and who is told of its calls. */
interface Observed {
  readonly original: ExecutionContext["waitUntil"];
  /** One for each event that is open. */
  readonly events: Set<Observer>;
  /** Told for as long as the context lives. */
  owner?: Observer;
}

type WaitUntil = ExecutionContext["waitUntil"] & { readonly "~observed"?: Observed };

/** Tells an event of each call of `waitUntil` from now on, and returns what ends that. */
export function observeWaitUntil(context: ExecutionContext, observer: Observer): () => void {
  const { events } = intercept(context);
  events.add(observer);
  return () => events.delete(observer);
}

/** Makes `observer` the one that is told of every call, whichever events are open. */
export function ownWaitUntil(context: ExecutionContext, observer: Observer): void {
  intercept(context).owner = observer;
}

/** `waitUntil` for Vernal's own work, of which no observer is told. */
export function keepAlive(context: ExecutionContext, work: Promise<unknown>): void {
  const observed = (context.waitUntil as WaitUntil)["~observed"];
  if (observed) observed.original(work);
  else context.waitUntil(work);
}

/** The method is replaced on the object itself, because users reach it in ways that no wrapper would cover. */
function intercept(context: ExecutionContext): Observed {
  const earlier = (context.waitUntil as WaitUntil)["~observed"];
  if (earlier) return earlier;
  const observed: Observed = { original: context.waitUntil.bind(context), events: new Set() };
  const waitUntil = (work: Promise<unknown>) => {
    const { original, events, owner } = observed;
    original(work);
    const following = [owner, ...events].map((observer) => observer?.(Promise.resolve(work), events.size > 1));
    original(Promise.all(following));
  };
  const value: WaitUntil = Object.assign(waitUntil, { "~observed": observed });
  Reflect.defineProperty(context, "waitUntil", { value, configurable: true, writable: true });
  return observed;
}
