import type { Ordered } from "../base/source.ts";
import type { Subscription } from "../events/dispatcher.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import { type EventName, type EventOf, typeOf } from "./events.ts";
import type { Instance } from "./instance.ts";
import type { Scope } from "./scope.ts";

/** Lifecycles start from the lowest phase up and stop in reverse. The server is last to start. */
export interface PhaseOptions {
  /** 0 by default; for `onStop`, that of the bean's latest `onStart`. */
  readonly phase?: number;
}

/** The second argument of `create`. Every callback may be async. */
export interface BeanTools {
  /** Aborts when the start is called off, and otherwise just before the bean's cleanups run. */
  readonly signal: AbortSignal;
  /** A logger named after the bean. */
  readonly log: Logger;
  /** The bean's step in the timeline, to measure parts of its creation in. */
  readonly step: Step;
  /** Registers a cleanup. It runs once, even if `create` goes on to throw. */
  readonly onClose: (cleanup: () => unknown) => void;
  /** Runs when the singletons that are made at start all exist. */
  readonly onSingletonsReady: (callback: () => unknown) => void;
  /** Runs when the application starts, and again after a checkpoint has stopped it. */
  readonly onStart: (start: () => unknown, options?: PhaseOptions) => void;
  /** Runs before any bean is closed, if its phase has started. `deadline` aborts when its time is up. */
  readonly onStop: (stop: (deadline: AbortSignal) => unknown, options?: PhaseOptions) => void;
  /** Runs before a snapshot is taken: close what cannot be in one. */
  readonly onCheckpoint: (callback: () => unknown) => void;
  /** Runs in each restored copy: reopen it. */
  readonly onRestore: (callback: () => unknown) => void;
  /** Listens to an event for as long as the bean lives. */
  readonly on: <E extends EventName>(type: E, listener: (event: EventOf<E>) => unknown, options?: Ordered) => void;
}

export interface Hook {
  readonly kind: "close" | "singletonsReady" | "start" | "stop" | "checkpoint" | "restore";
  readonly phase: number;
  call(...args: never[]): unknown;
}

/** Its members are getters, so a bean pays only for the tools that it takes. */
export class Tools implements BeanTools {
  readonly step: Step;
  readonly #instance: Instance;

  constructor(instance: Instance, step: Step) {
    this.#instance = instance;
    this.step = step;
  }

  /** The scope that the bean is being made in. */
  get scope(): Scope {
    return this.#instance.scope;
  }
  get signal(): AbortSignal {
    return this.#instance.cancellation.signal;
  }
  get log(): Logger {
    return this.#instance.scope.container.run.logging.logger(this.#instance.node.name);
  }
  get onClose(): BeanTools["onClose"] {
    return this.#registrar("close");
  }
  get onSingletonsReady(): BeanTools["onSingletonsReady"] {
    return this.#registrar("singletonsReady");
  }
  get onStart(): BeanTools["onStart"] {
    return this.#registrar("start");
  }
  get onStop(): BeanTools["onStop"] {
    return this.#registrar("stop");
  }
  get onCheckpoint(): BeanTools["onCheckpoint"] {
    return this.#registrar("checkpoint");
  }
  get onRestore(): BeanTools["onRestore"] {
    return this.#registrar("restore");
  }
  get on(): BeanTools["on"] {
    return (type, handle, options) =>
      this.onClose(
        this.#instance.scope.container.run.events.subscribe({ ...options, type: typeOf(type), handle } as Subscription),
      );
  }

  #registrar(kind: Hook["kind"]): (call: Hook["call"], options?: PhaseOptions) => void {
    const instance = this.#instance;
    const { scope, hooks } = instance;
    return (call, options) => {
      const phase = options?.phase ?? (kind === "stop" && hooks.findLast(({ kind }) => kind === "start")?.phase || 0);
      hooks.push({ kind, call, phase });
      // A bean that outlived the rollback still gets its resource released.
      if (instance.isReleased) scope.track(scope.release(instance));
      else scope.open.add(instance);
    };
  }
}
