import { Cancellation, type Deferred, deferred, within } from "../base/async.ts";
import { quote } from "../base/errors.ts";
import { reachable } from "../base/reachable.ts";
import type { Invoke } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import { dependentsFirst, inCreationOrder } from "./close-order.ts";
import type { Instance, Lifecycle } from "./instance.ts";
import type { Surroundings } from "./surroundings.ts";

/** The phase of what brings requests in, such as a server. It starts after all else, and stops before requests close. */
export const INTAKE_PHASE = 1e15;

/** Whatever can time a step: a step, or the timeline. */
type Measurer = Pick<Step, "measure">;

/**
 * Takes the beans of one scope through `onSingletonsReady`, `onStart` and `onStop`. It remembers how far the scope has
 * come, so a bean that is made later catches up through the same calls.
 */
export class Lifecycles {
  readonly #surroundings: Surroundings;
  /** Whether the beans that are made at start all exist. */
  #singletonsExist: boolean;
  /** The highest phase that may run: none before the start, any while running, and ever lower during the stop. */
  #highestPhase: number | undefined;
  /** What `start` has yet to begin, last first; `undefined` when it is not at work. */
  #queue: Lifecycle[] | undefined;
  /** Each is settled when its start ends, or when a stop gives up waiting for it. */
  readonly #starting = new Map<Lifecycle, Deferred>();
  readonly #running = new Set<Lifecycle>();
  /** What a stop has yet to reach, last first. It is worked out again whenever something has started. */
  #toStop: Lifecycle[] | undefined;
  #stopping: Promise<void> | undefined;

  /** An event's scope is `isRunning` from the first, since it has no start of its own. */
  constructor(surroundings: Surroundings, isRunning: boolean) {
    this.#surroundings = surroundings;
    this.#singletonsExist = isRunning;
    this.#highestPhase = isRunning ? Infinity : undefined;
  }

  /** Whether the start is over, and no stop has begun. */
  get isRunning(): boolean {
    return this.#highestPhase === Infinity && !this.#queue;
  }

  /** Keeps `onSingletonsReady` waiting again, while a restore makes beans anew. */
  expectSingletons(): void {
    this.#singletonsExist = false;
  }

  async announceSingletons(instances: Iterable<Instance>, invoke: Invoke): Promise<void> {
    this.#singletonsExist = true;
    for (const instance of readyWithHooks(instances)) {
      for (const callback of instance.hooks!.singletonsReady.splice(0)) {
        if (!instance.isEnded) await invoke(callback);
      }
    }
  }

  /** Starts by phase, and within a phase each bean after those that it needs. A stop cuts it short. */
  async start(instances: Iterable<Instance>, step: Step): Promise<void> {
    this.#highestPhase = Infinity;
    this.#enqueue(readyWithHooks(instances));
    try {
      while (this.#queue?.length) {
        this.#surroundings.cancellation.check();
        const next = this.#queue.pop()!;
        if (this.#mayRun(next)) await this.#start(next, step);
      }
    } finally {
      this.#dropQueue();
    }
  }

  /** Begins the next hook that the instance is behind with. Returns `undefined` if it has caught up. */
  catchUp(instance: Instance, step: Measurer): Promise<unknown> | undefined {
    const { hooks } = instance;
    if (!hooks || instance.node.owner.defersHooks) return undefined;
    const callback = this.#singletonsExist && hooks.singletonsReady.shift();
    if (callback) return Promise.resolve(callback());
    const due = hooks.lifecycles.find((lifecycle) => this.#isDue(lifecycle));
    if (!due) return undefined;
    if (!this.#queue || !hasUnstartedNeed(instance)) return this.#start(due, step);
    this.#enqueue([instance]);
    return undefined;
  }

  /** Starts a lifecycle if it is due, or waits for the start that is under way. */
  ensureStarted(lifecycle: Lifecycle, step: Measurer): Promise<void> | undefined {
    return this.#isDue(lifecycle) ? this.#start(lifecycle, step) : this.#starting.get(lifecycle)?.promise;
  }

  /** Stops the phases down to `lowest`, highest first, and within a phase dependents first. */
  stop(lowest = -Infinity): Promise<void> {
    this.#dropQueue();
    const run = () => this.#stopDownTo(lowest);
    return this.#stopping = this.#stopping?.then(run) ?? run();
  }

  /** Stops one bean, ahead of the rest. A start or a stop of it that is under way is waited for. */
  async stopBean({ hooks }: Instance): Promise<void> {
    for (const lifecycle of [...hooks?.lifecycles ?? []].reverse()) {
      if (this.#starting.has(lifecycle)) await this.#awaitStarts([lifecycle]);
      await this.#stop(lifecycle);
    }
  }

  #enqueue(instances: Instance[]): void {
    const added = instances.flatMap(({ hooks }) => hooks!.lifecycles).filter(({ state }) => state === "stopped");
    for (const lifecycle of added) lifecycle.state = "queued";
    this.#queue = [...this.#queue ?? [], ...added].sort(inStartOrder).reverse();
  }

  #dropQueue(): void {
    for (const lifecycle of this.#queue ?? []) lifecycle.state = "stopped";
    this.#queue = undefined;
  }

  #mayRun({ instance, phase }: Lifecycle): boolean {
    return this.#highestPhase !== undefined && phase <= this.#highestPhase && !instance.isEnded;
  }

  #isDue(lifecycle: Lifecycle): boolean {
    return lifecycle.state === "stopped" && this.#mayRun(lifecycle);
  }

  #start(lifecycle: Lifecycle, step: Measurer): Promise<void> {
    const ended = deferred();
    this.#starting.set(lifecycle, ended);
    this.#callStarts(lifecycle, step).then(ended.resolve, ended.reject);
    return ended.promise;
  }

  async #callStarts(lifecycle: Lifecycle, step: Measurer): Promise<void> {
    const { instance, phase, starts } = lifecycle;
    lifecycle.state = "starting";
    try {
      for (const start of starts) {
        await step.measure(`start ${instance.node.name}`, () => start(), { kind: "lifecycle", phase });
      }
    } catch (error) {
      lifecycle.state = "stopped";
      throw error;
    } finally {
      this.#starting.delete(lifecycle);
    }
    lifecycle.state = "running";
    this.#running.add(lifecycle);
    this.#toStop = undefined;
    // It took so long that the stop has passed it by.
    if (!this.#mayRun(lifecycle)) await this.#stop(lifecycle);
  }

  /** A bean can still be made and started meanwhile, by a request that is draining or by an `onStop`. */
  async #stopDownTo(lowest: number): Promise<void> {
    this.#toStop = undefined;
    for (;;) {
      while (this.#starting.size) await this.#awaitStarts([...this.#starting.keys()]);
      const next = (this.#toStop ??= inStopOrder(this.#running).reverse()).pop();
      if (!next || next.phase < lowest) break;
      this.#highestPhase = next.phase;
      await this.#stop(next);
    }
    if (lowest === -Infinity) this.#highestPhase = undefined;
  }

  async #awaitStarts(lifecycles: Lifecycle[]): Promise<void> {
    const { settings, log, cancellation } = this.#surroundings;
    // A start that was called off has had its time already.
    const patience = cancellation.cancelled ? 0 : settings.rollbackTimeout;
    const awaited = lifecycles.map((lifecycle) => [lifecycle, this.#starting.get(lifecycle)!] as const);
    await within(patience, Promise.allSettled(awaited.map(([, { promise }]) => promise)), () => {
      for (const [lifecycle, ended] of awaited) {
        if (!this.#starting.delete(lifecycle)) continue;
        const name = quote(lifecycle.instance.node.name);
        if (patience) log.warn(`Starting ${name} did not finish in ${patience} ms (vernal.main.rollback-timeout)`);
        ended.resolve();
      }
    });
  }

  /** Stops a lifecycle if it is running. Returns its latest stop. */
  #stop(lifecycle: Lifecycle): Promise<void> | undefined {
    if (this.#running.delete(lifecycle)) lifecycle.stopped = this.#callStops(lifecycle);
    return lifecycle.stopped;
  }

  async #callStops(lifecycle: Lifecycle): Promise<void> {
    const { instance, stops } = lifecycle;
    lifecycle.state = "stopping";
    lifecycle.stops = stops.filter(({ forOneRun }) => !forOneRun);
    for (const { call } of stops.reverse()) {
      const deadline = new Cancellation();
      await this.#surroundings.attempt(`Stopping ${quote(instance.node.name)}`, () => call(deadline.signal), deadline);
    }
    lifecycle.state = "stopped";
  }
}

export function inStartOrder(a: Lifecycle, b: Lifecycle): number {
  return a.phase - b.phase || a.instance.sequence - b.instance.sequence;
}

function readyWithHooks(instances: Iterable<Instance>): Instance[] {
  return inCreationOrder([...instances].filter(({ state, hooks }) => hooks && state === "ready"));
}

function hasUnstartedNeed(instance: Instance): boolean {
  const isUnstarted = ({ hooks }: Instance) => hooks?.lifecycles.some(({ state }) => state !== "running");
  return [...reachable([instance], ({ needs }) => needs)].some((other) => other !== instance && isUnstarted(other));
}

function inStopOrder(running: ReadonlySet<Lifecycle>): Lifecycle[] {
  const instances = dependentsFirst(new Set([...running].map(({ instance }) => instance)));
  return instances.flatMap(({ hooks }) => hooks!.lifecycles.filter((each) => running.has(each)).reverse())
    .sort((a, b) => b.phase - a.phase);
}
