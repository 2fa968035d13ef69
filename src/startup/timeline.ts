import { type Awaitable, isThenable } from "../base/async.ts";

/** Labels on a step. */
export type Tags = Readonly<Record<string, string | number | boolean>>;

/** A timed piece of the start. Times are milliseconds from the start of the run, or from the restore. */
export interface Step {
  /** Unique within a run. */
  readonly id: number;
  /** What was done. */
  readonly name: string;
  /** The step that this one is part of. */
  readonly parent: Step | undefined;
  /** Its labels. `kind` is `phase`, `bean`, `listener`, `import` and so on. */
  readonly tags: Tags;
  /** When it began. */
  readonly start: number;
  /** How long it took; `undefined` while it runs. */
  readonly duration: number | undefined;
  /** Times `work` as a step inside this one and returns what it returns. */
  measure<T>(name: string, work: (step: Step) => T, tags?: Tags): T;
}

/** How the start went. A time is `undefined` before its moment, and where the host's clock cannot tell it. */
export interface Startup {
  /** `restored` is from a snapshot, and `provisioned` is ahead of any request. */
  readonly kind: "cold" | "restored" | "provisioned";
  /** Milliseconds from the start of the run, or from the restore, to `started`. */
  readonly timeToStarted: number | undefined;
  /** Milliseconds from the same moment to `ready`. */
  readonly timeToReady: number | undefined;
  /** For how many milliseconds the process had been running, or restored, at `started`. */
  readonly uptime: number | undefined;
  /** When the run began or was restored, in milliseconds since 1970. */
  readonly startTime: number;
  /** The steps since then, in the order they began. */
  readonly steps: readonly Step[];
  /** The steps before the checkpoint that this process was restored from. */
  readonly stepsBeforeCheckpoint: readonly Step[];
  /** Times `work` as a step of its own and returns what it returns. */
  measure<T>(name: string, work: (step: Step) => T, tags?: Tags): T;
}

/** Steps still come after `ready`, from lazy beans for instance. Past this many they are timed but not kept. */
const MAX_LATE_STEPS = 1000;

/** Parents are passed down by hand, never kept in a "current step", so they stay right under concurrency. */
export class Timeline implements Startup {
  kind: Startup["kind"] = "cold";
  timeToStarted: number | undefined;
  timeToReady: number | undefined;
  uptime: number | undefined;
  startTime: number = Date.now();
  steps: Step[] = [];
  stepsBeforeCheckpoint: Step[] = [];
  /** The clock's reading when the run began, and when the process did. A restore moves both. */
  origin: number;
  processOrigin = 0;
  /** The innermost step that the latest failure came through. */
  failure: { error: unknown; step: Step } | undefined;
  /** Called when a step other than a phase has to be waited for. */
  onWait: (() => void) | undefined;
  readonly now: () => number;
  readonly #frozen: boolean;
  #nextId = 0;
  #capacity = Infinity;

  /** A `frozen` clock moves only during I/O, and has no zero that the process began at. */
  constructor(now: () => number, frozen: boolean) {
    this.now = now;
    this.#frozen = frozen;
    this.origin = now();
  }

  get isReady(): boolean {
    return this.#capacity < Infinity;
  }

  markStarted(): void {
    this.timeToStarted = this.#elapsed();
    if (!this.#frozen) this.uptime = this.now() - this.processOrigin;
  }

  markReady(): void {
    this.timeToReady = this.#elapsed();
    this.#capacity = this.steps.length + MAX_LATE_STEPS;
  }

  measure<T>(name: string, work: (step: Step) => T, tags: Tags = {}, parent?: Step, isKept = true): T {
    const began = this.now();
    const step: { -readonly [K in keyof Step]: Step[K] } = {
      id: this.#nextId++,
      name,
      parent,
      tags,
      start: began - this.origin,
      duration: undefined,
      measure: (name, work, tags) => this.measure(name, work, tags, step, isKept),
    };
    if (isKept && this.steps.length < this.#capacity) this.steps.push(step);
    const end = <V>(value: V) => {
      step.duration ??= this.now() - this.origin - step.start;
      return value;
    };
    const blame = (error: unknown) => {
      if (!this.failure || this.failure.error !== error) this.failure = { error, step };
      throw end(error);
    };
    try {
      const result = work(step) as Awaitable<unknown>;
      if (!isThenable(result)) return end(result) as T;
      step.tags = { ...tags, async: true };
      if (tags.kind !== "phase") this.onWait?.();
      return Promise.resolve(result).then(end, blame) as T;
    } catch (error) {
      return blame(error);
    }
  }

  #elapsed(): number | undefined {
    const elapsed = this.now() - this.origin;
    return this.#frozen && !elapsed ? undefined : elapsed;
  }
}

/** A step's name after those of the steps around it. */
export function pathOf(step: Step): string {
  return step.parent ? `${pathOf(step.parent)} > ${step.name}` : step.name;
}
