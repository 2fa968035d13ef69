import { type Awaitable, type Deferred, deferred, ignore } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import { type ExecutionContext, keepAlive, observeWaitUntil } from "../base/wait-until.ts";
import { dependentsFirst } from "./close-order.ts";
import type { Container } from "./container.ts";
import { closedError, type Instance } from "./instance.ts";
import type { BeanNode } from "./node.ts";
import { resolveBean } from "./resolve.ts";
import type { Scope } from "./scope.ts";
import type { Completion } from "./tools.ts";

const MOST_SHARED_NESTING = 3;

/**
 * The beans of one request or other event, from its handler to the end of all the work that it leaves behind. There is
 * no scope until a bean is asked for.
 */
export class EventScope {
  readonly #container: Container;
  readonly #subject: object;
  readonly #host: ExecutionContext | undefined;
  readonly #stopObserving: (() => void) | undefined;
  #opened: { readonly scope: Scope; readonly closed: Deferred } | undefined;
  /** Whether the handler has ended. */
  #isHandled = false;
  /** What a bean is told if it is released with an `onComplete` that has not run. */
  #completion: Completion | undefined;
  /** How many things are keeping it open. The handler is the first. */
  #holds = 1;
  /** For each piece of `waitUntil` work that has not ended, how deeply it is nested in other such work. */
  readonly #depths: number[] = [];

  /** Work that is passed to the `waitUntil` of `host` keeps the beans open. */
  constructor(container: Container, subject: object, host?: ExecutionContext) {
    this.#container = container;
    this.#subject = subject;
    this.#host = host;
    this.#stopObserving = host && observeWaitUntil(host, (work, isShared) => this.#onWaitUntil(work, isShared));
  }

  /** Whether any of its beans is waiting to hear how the event ends. */
  get awaitsCompletion(): boolean {
    return this.#waitingToComplete().length > 0;
  }

  async resolve(node: BeanNode): Promise<unknown> {
    if (!this.#holds) {
      const action = "Get it before the response ends, or in work that was passed to waitUntil.";
      fail("scope-mismatch", `Cannot get ${quote(node.name)}: its request is over`, action);
    }
    this.#opened ??= this.#open();
    return await resolveBean(this.#opened.scope, node);
  }

  /** Runs a handler that gives no response, then completes the event and lets go of it. */
  async run<T>(handler: () => Awaitable<T>): Promise<T> {
    try {
      const result = await this.attempt(handler);
      await this.complete({});
      return result;
    } finally {
      await this.release();
    }
  }

  /** Runs a handler. If that throws, the beans are told before the error goes on. */
  async attempt<T>(handler: () => Awaitable<T>): Promise<T> {
    try {
      return await handler();
    } catch (thrown) {
      await this.complete({ error: asError(thrown) });
      throw thrown;
    }
  }

  /** Tells the beans how the handler ended, dependents first. Throws if that turns a success into a failure. */
  async complete(completion: Completion): Promise<void> {
    const { log } = this.#container.surroundings;
    this.#isHandled = true;
    // There is an error already if a bean was closed under the handler, by a shutdown or a restore.
    let error = completion.error ?? this.#completion?.error;
    for (let instance = this.#nextToComplete(); instance; instance = this.#nextToComplete()) {
      try {
        await instance.hooks!.complete.pop()!({ ...completion, error });
      } catch (thrown) {
        if (error) log.error(`Completing ${quote(instance.node.name)} failed`, { error: thrown });
        else error = asError(thrown);
      }
    }
    this.#completion = { ...completion, error };
    if (error !== completion.error) throw error;
  }

  /** Keeps the beans open until the function that it returns is called. */
  hold(): () => Promise<void> {
    let released: Promise<void> | undefined;
    this.#holds++;
    return () => released ??= this.release();
  }

  holdUntil(work: Promise<unknown>): Promise<void> {
    return work.catch(ignore).then(this.hold());
  }

  /** Lets go of the handler's hold. With the last hold, the beans close. */
  async release(): Promise<void> {
    if (--this.#holds) return;
    this.#stopObserving?.();
    if (!this.#opened) return;
    const { scope, closed } = this.#opened;
    const closing = scope.close(scope.surroundings.settings.rollbackTimeout);
    if (this.#host) keepAlive(this.#host, closing);
    await closing;
    this.#container.openEvents.delete(closed.promise);
    closed.resolve();
  }

  #open(): { scope: Scope; closed: Deferred } {
    const { scope: parent, openEvents } = this.#container;
    const scope = parent.openFor({
      subject: this.#subject,
      completeLeftovers: (instance) => this.#completeLeftovers(instance),
    });
    const closed = deferred();
    openEvents.add(closed.promise);
    return { scope, closed };
  }

  async #completeLeftovers({ node, hooks, failure }: Instance): Promise<void> {
    for (const complete of hooks!.complete.splice(0)) {
      // If the event is not over yet, it has lost this bean, and must not pass for a success.
      const completion = failure ?? (this.#completion ??= { error: closedError(node.name) });
      await this.#container.surroundings.attempt(`Completing ${quote(node.name)}`, () => complete(completion));
    }
  }

  /**
   * The calls of a Durable Object share one `waitUntil`, so work may be another call's. It is waited for all the same,
   * but only so deep, or under steady traffic each call would keep the earlier ones open for ever.
   */
  #onWaitUntil(work: Promise<unknown>, isShared: boolean): Promise<void> | undefined {
    const isNested = this.#isHandled && this.#depths.length > 0;
    const depth = isNested ? Math.min(...this.#depths) + 1 : 0;
    if (isShared && depth > MOST_SHARED_NESTING) return undefined;
    this.#depths.push(depth);
    return this.holdUntil(work.finally(() => this.#depths.splice(this.#depths.indexOf(depth), 1)));
  }

  #waitingToComplete(): Instance[] {
    const open = this.#opened?.scope.open ?? [];
    return [...open].filter(({ hooks, state }) => state === "ready" && hooks?.complete.length);
  }

  #nextToComplete(): Instance | undefined {
    return dependentsFirst(this.#waitingToComplete())[0];
  }
}

/** `onComplete` tells a failure by its `error`, so `undefined` and other false values cannot stand for one. */
function asError(thrown: unknown): unknown {
  return thrown || new Error(`${thrown} was thrown`);
}
