import type { Ordered } from "../base/source.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import type { EventName, EventOf } from "./events.ts";

/** Lifecycles start from the lowest phase up and stop in reverse. The server is last to start. */
export interface PhaseOptions {
  /** 0 by default; for `onStop`, that of the bean's latest `onStart`. */
  readonly phase?: number;
}

/** How a request or another event ended. */
export interface Completion {
  /** What the handler threw, or else an earlier `onComplete`; `undefined` if all went well. */
  readonly error?: unknown;
  /** The answer to an HTTP request, which has not left yet. */
  readonly response?: Response;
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
  /** For a request's bean: runs after the handler and before the answer leaves. If it throws, the request fails. */
  readonly onComplete: (callback: (completion: Completion) => unknown) => void;
  /** Runs when the singletons that are made at start all exist, or at once in a bean that is made after that. */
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
