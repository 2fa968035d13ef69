/** A value, or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

export function isThenable<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | null | undefined)?.then === "function";
}

/** Continues with a value at once, or when it resolves: synchronous work costs no promise. */
export function after<T, R>(value: Awaitable<T>, next: (value: T) => Awaitable<R>): Awaitable<R> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** A promise, and the means to settle it from outside. */
export interface Deferred {
  readonly promise: Promise<void>;
  resolve(): void;
  reject(reason: unknown): void;
}

/** Node 20 has no `Promise.withResolvers`. */
export function deferred(): Deferred {
  let resolve!: Deferred["resolve"];
  let reject!: Deferred["reject"];
  const promise = new Promise<void>((onValue, onError) => {
    resolve = onValue;
    reject = onError;
  });
  return { promise, resolve, reject };
}

/** For a failure that is reported elsewhere, or a result that nobody wants. */
export function ignore(): void {}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Timers overflow past 24.8 days, so longer waits are capped. */
export const LONGEST_TIMER = 2_147_483_647;

/** Starts a timer and returns what cancels it. */
export function timer(milliseconds: number, callback: () => void): () => void {
  const id = setTimeout(callback, Math.min(milliseconds, LONGEST_TIMER));
  return () => clearTimeout(id);
}

/** Waits for `work`, but after `milliseconds` gives up, and settles as `onLate` does. The work itself goes on. */
export function within<T, Late = void>(
  milliseconds: number,
  work: Awaitable<T>,
  onLate?: () => Late,
): Awaitable<T | Late> {
  if (!isThenable(work)) return work;
  let cancel: () => void;
  const late = new Promise<void>((resolve) => cancel = timer(milliseconds, resolve)).then(onLate);
  return Promise.race([work, late]).finally(() => cancel());
}

/** An `AbortController` that makes its signal only when asked, since most starts never ask. */
export class Cancellation {
  /** Why the work was called off, once it has been. */
  cancelled: { reason: unknown } | undefined;
  #controller: AbortController | undefined;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.cancelled) this.#controller.abort(this.cancelled.reason);
    return this.#controller.signal;
  }

  cancel(reason?: unknown): void {
    this.cancelled ??= { reason };
    this.#controller?.abort(reason);
  }

  /** Throws the reason, if there is one. */
  check(): void {
    if (this.cancelled) throw this.cancelled.reason;
  }
}
