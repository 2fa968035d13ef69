import { type Awaitable, type Deferred, deferred, ignore } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import { type ExecutionContext, keepAlive, observeWaitUntil } from "../base/wait-until.ts";
import { dependentsFirst } from "./close-order.ts";
import type { Container } from "./container.ts";
import type { Instance } from "./instance.ts";
import type { BeanNode } from "./node.ts";
import { resolveBean } from "./resolve.ts";
import { Scope } from "./scope.ts";
import type { Completion } from "./tools.ts";

const MOST_SHARED_NESTING = 3;

/**
 * The beans of one request or other event, from its handler to the end of all the work that it leaves behind. There is
 * no scope until a bean is asked for.
 */
export class EventScope {
  readonly #container: Container;
  readonly #event: object;
  readonly #host: ExecutionContext | undefined;
  readonly #stopObserving: (() => void) | undefined;
  #opened: { readonly scope: Scope; readonly closed: Deferred } | undefined;
  #completion: Completion | undefined;
  /** How many things are keeping it open. The handler is the first. */
  #holds = 1;
  /** For each piece of `waitUntil` work that has not ended, how deeply it is nested in other such work. */
  readonly #depths: number[] = [];

  /** Work that is passed to the `waitUntil` of `host` keeps the beans open. */
  constructor(container: Container, event: object, host?: ExecutionContext) {
    this.#container = container;
    this.#event = event;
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
    this.#completion = completion;
    const scope = this.#opened?.scope;
    if (!scope) return;
    // The scope has an error already if a bean was closed under the handler, by a shutdown or a restore.
    let error = completion.error ?? scope.completion?.error;
    for (let instance = this.#nextToComplete(); instance; instance = this.#nextToComplete()) {
      try {
        await instance.hooks!.complete.pop()!({ ...completion, error });
      } catch (thrown) {
        if (error) scope.surroundings.log.error(`Completing ${quote(instance.node.name)} failed`, { error: thrown });
        else error = asError(thrown);
      }
    }
    scope.completion = { ...completion, error };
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
    const closing = scope.close(scope.surroundings.settings.current.rollbackTimeout);
    if (this.#host) keepAlive(this.#host, closing);
    await closing;
    this.#container.openEvents.delete(closed.promise);
    closed.resolve();
  }

  #open(): { scope: Scope; closed: Deferred } {
    const { scope: parent, openEvents } = this.#container;
    const scope = new Scope(parent.factory, parent, this.#event);
    const closed = deferred();
    scope.completion = this.#completion;
    openEvents.add(closed.promise);
    return { scope, closed };
  }

  /**
   * The calls of a Durable Object share one `waitUntil`, so work may be another call's. It is waited for all the same,
   * but only so deep, or under steady traffic each call would keep the earlier ones open for ever.
   */
  #onWaitUntil(work: Promise<unknown>, isShared: boolean): Promise<void> | undefined {
    const isNested = this.#completion && this.#depths.length > 0;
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
