import { Cancellation, type Deferred, deferred, ignore } from "../base/async.ts";
import { quote, VernalError } from "../base/errors.ts";
import type { BeanNode } from "./node.ts";
import type { Surroundings } from "./surroundings.ts";
import type { Completion } from "./tools.ts";

/**
 * A bean goes through these in order, whoever asks for it and whenever. From any of the first four it can go to
 * `closing`: because it failed, its scope closed, or a restore made it stale. It never goes back.
 *
 * - `waiting`: its needs are being made.
 * - `creating`: `create` and the bean processors are running.
 * - `starting`: it has a value, and is running the hooks that the beans before it have run already.
 * - `ready`: it can be handed out.
 * - `closing`: it is being stopped, and its cleanups are running.
 * - `closed`: that is over.
 */
export type State = "waiting" | "creating" | "starting" | "ready" | "closing" | "closed";

/** What one bean starts and stops in one phase. */
export interface Lifecycle {
  readonly instance: Instance;
  readonly phase: number;
  readonly starts: (() => unknown)[];
  /** A stop that a start registered is `forOneRun`, since the next start will register it again. */
  stops: { readonly call: (deadline: AbortSignal) => unknown; readonly forOneRun: boolean }[];
  state: "stopped" | "queued" | "starting" | "running" | "stopping";
  /** Resolves when its latest stop is over. */
  stopped?: Promise<void>;
}

/** The callbacks that a bean has registered through its tools. */
export class Hooks {
  readonly close: (() => unknown)[] = [];
  readonly complete: ((completion: Completion) => unknown)[] = [];
  readonly singletonsReady: (() => unknown)[] = [];
  readonly checkpoint: (() => unknown)[] = [];
  readonly restore: (() => unknown)[] = [];
  /** Lowest phase first. */
  readonly lifecycles: Lifecycle[] = [];
  /** Whether it asked for `onStart` or `onSingletonsReady`, and so does its work without being called. */
  startsByItself = false;
}

/** A request or another event, as its scope sees it. */
export interface ScopeEvent {
  /** What its host knows it by, such as the context of a request. */
  readonly subject: object;
  /** Runs the `onComplete` callbacks that an instance still has when it is released. */
  completeLeftovers(instance: Instance): Promise<void>;
}

/** What all the scopes of one context share. */
export interface FactoryState {
  /** The instance whose `create`, or a hook that it is catching up with, is on the call stack. */
  readonly caller: Instance | undefined;
  /** While this is set, those who ask for a bean wait for it first: a restore is deciding which beans to keep. */
  readonly restoreGate: Promise<void> | undefined;
  /** What puts instances after those that they hold. The order of creation does that until a provider is called and sets this. */
  mendOrder: ((created: readonly Instance[]) => Instance[]) | undefined;
}

/** The scope that an instance lives in, as the instance sees it. */
export interface Home {
  readonly surroundings: Surroundings;
  /** What the scope is for. The application's own scope has none. */
  readonly event: ScopeEvent | undefined;
  readonly factory: FactoryState;
  /** Finds or begins an instance of a linked bean. `asker` is the one that will wait for it. */
  obtain(node: BeanNode, asker?: Instance): Instance;
  /** Acts on a hook that the instance has just registered. */
  onHook(instance: Instance): void;
  /** Stops the instance and runs its cleanups, once. */
  release(instance: Instance): Promise<void>;
}

/** One making of a bean. Its scope moves it from state to state. */
export class Instance {
  readonly node: BeanNode;
  readonly home: Home;
  /** An instance for each of the node's prerequisites. */
  readonly needs: Instance[] = [];
  readonly cancellation: Cancellation = new Cancellation();
  state: State = "waiting";
  value: unknown;
  /** Why it never became ready. */
  failure: { readonly error: unknown } | undefined;
  /** Rises in the order that creation began, so a bean's is above those of its needs. */
  sequence = 0;
  /** Most beans have none. */
  hooks: Hooks | undefined;
  /** Until it is ready: the instance that it is being made for. */
  madeFor: Instance | undefined;
  /** Until it is ready: the beans that it has asked for besides its needs, and is taken to be waiting for. */
  awaited: Set<Instance> | undefined;
  /** The beans that its providers have given it. */
  provided: Set<Instance> | undefined;
  /** Whether its dependents were given it before it had finished starting. */
  isLent = false;
  /** The release of an earlier instance of the same bean that failed. This one is not created before that is over. */
  predecessor: Promise<void> | undefined;
  /** Set while async work on making it goes on, even if that is no longer wanted. It never rejects. */
  making: Promise<void> | undefined;
  /** Set when its release begins. */
  released: Promise<void> | undefined;
  #usable: Deferred | undefined;
  #ready: Deferred | undefined;

  constructor(node: BeanNode, home: Home, madeFor: Instance | undefined) {
    this.node = node;
    this.home = home;
    this.madeFor = madeFor;
  }

  /** The first of its needs that has no instance yet. After one has failed, the rest are not wanted. */
  get nextPrerequisite(): BeanNode | undefined {
    return this.needs.at(-1)?.failure ? undefined : this.node.wiring!.prerequisites[this.needs.length];
  }

  get isUnderWay(): boolean {
    return this.state === "waiting" || this.state === "creating" || this.state === "starting";
  }

  get isEnded(): boolean {
    return this.state === "closing" || this.state === "closed";
  }

  /** Whether it can be given to a bean that needs it. */
  get isUsable(): boolean {
    return this.state === "ready" || (this.state === "starting" && this.isLent);
  }

  /** Resolves when it is ready, and rejects if it never will be. The value is not passed through, as it may have a `then`. */
  whenReady(): Promise<void> {
    if (this.isUnderWay) return (this.#ready ??= deferred()).promise;
    return this.failure ? Promise.reject(this.failure.error) : Promise.resolve();
  }

  whenUsable(): Promise<void> {
    if (this.isUsable) return Promise.resolve();
    return this.isUnderWay ? (this.#usable ??= deferred()).promise : this.whenReady();
  }

  /** Resolves when it is no longer under way, for better or worse. */
  whenSettled(): Promise<void> {
    return this.whenReady().catch(ignore);
  }

  /** Lets its dependents go ahead while it is still starting, because its start is waiting for one of them. */
  lend(): void {
    this.isLent = true;
    this.#usable?.resolve();
  }

  markReady(): void {
    this.state = "ready";
    this.madeFor = this.awaited = undefined;
    this.#usable?.resolve();
    this.#ready?.resolve();
  }

  /** Takes it out of use. If it is not ready yet, whoever is waiting for it gets the failure. */
  markClosing(failure?: { error: unknown }): void {
    if (this.isUnderWay) {
      this.failure = failure ?? { error: closedError(this.node.name) };
      this.#usable?.reject(this.failure.error);
      this.#ready?.reject(this.failure.error);
    }
    this.madeFor = this.awaited = undefined;
    if (this.state !== "closed") this.state = "closing";
  }
}

export function closedError(name: string): VernalError {
  return new VernalError("context-closed", `Cannot get ${quote(name)}: its context is closed`, {
    action: "Do the work before close(), or in onStop.",
  });
}
