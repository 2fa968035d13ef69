import type { Awaitable } from "../base/async.ts";
import type { ExtensionPoint } from "../base/extension.ts";
import { byOrder, type Ordered } from "../base/source.ts";

/** Anything with a `type` can be published. */
export interface AnyEvent {
  /** What listeners subscribe to. */
  readonly type: string;
}

export interface Subscription extends Ordered {
  /** An event's type, or `*` for all of them. */
  readonly type: string;
  handle(event: AnyEvent): unknown;
}

/** Make its sources with `listener()`, which has them carry the code that subscribes them. That lives on a higher floor. */
export const listeners: ExtensionPoint<Subscription> = { kind: "listener", mayComeLate: true };

/** Makes one call to a listener: to time it, say, or to keep its failure from the next one. */
export type Invoke = (call: () => unknown) => unknown;

/** Hands events to listeners, one at a time, each awaited. */
export class Dispatcher {
  #subscriptions: Subscription[] = [];
  #held: AnyEvent[] | undefined = [];

  subscribe(subscription: Subscription): void {
    this.#subscriptions.push(subscription);
  }

  unsubscribe(subscription: Subscription): void {
    this.#subscriptions = this.#subscriptions.filter((other) => other !== subscription);
  }

  /** Delivers an event now. */
  async dispatch(event: AnyEvent, invoke: Invoke = (call) => call()): Promise<void> {
    const matching = this.#subscriptions.filter(({ type }) => type === event.type || type === "*");
    for (const subscription of matching.sort(byOrder)) await invoke(() => subscription.handle(event));
  }

  /** Delivers an event, or keeps it if the beans that may listen to it do not all exist yet. */
  publish(event: AnyEvent): Awaitable<void> {
    if (!this.#held) return this.dispatch(event);
    this.#held.push(event);
  }

  /** Delivers the events that were kept, and keeps no more. */
  async replay(invoke: Invoke): Promise<void> {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const event of held) await this.dispatch(event, invoke);
  }
}
