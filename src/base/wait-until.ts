/** What a host such as Cloudflare Workers gives an event, to keep it alive after its answer. */
export interface ExecutionContext {
  /** Keeps the invocation alive until the promise settles. */
  waitUntil(promise: Promise<unknown>): void;
}

/** Hears of work that was passed to `waitUntil`. If it has work of its own to follow that, it returns it. */
type Observer = (work: Promise<unknown>) => Promise<unknown> | undefined;

type WaitUntil = ExecutionContext["waitUntil"] & {
  readonly "~observed"?: { readonly observers: Set<Observer>; readonly original: ExecutionContext["waitUntil"] };
};

/**
 * Tells `observer` of each call of `waitUntil` from now on, and returns what ends that. The method is replaced on the
 * object itself, because users reach it in ways that no wrapper would cover, such as `this.ctx`.
 */
export function observeWaitUntil(context: ExecutionContext, observer: Observer): () => void {
  const observed = (context.waitUntil as WaitUntil)["~observed"] ?? intercept(context);
  observed.observers.add(observer);
  return () => observed.observers.delete(observer);
}

/** `waitUntil` for Vernal's own work, of which no observer is told. */
export function keepAlive(context: ExecutionContext, work: Promise<unknown>): void {
  const observed = (context.waitUntil as WaitUntil)["~observed"];
  if (observed) observed.original(work);
  else context.waitUntil(work);
}

function intercept(context: ExecutionContext): NonNullable<WaitUntil["~observed"]> {
  const observed = { observers: new Set<Observer>(), original: context.waitUntil.bind(context) };
  const waitUntil = (work: Promise<unknown>) => {
    observed.original(work);
    for (const observer of observed.observers) {
      const following = observer(Promise.resolve(work));
      if (following) observed.original(following);
    }
  };
  const value: WaitUntil = Object.assign(waitUntil, { "~observed": observed });
  Reflect.defineProperty(context, "waitUntil", { value, configurable: true, writable: true });
  return observed;
}
