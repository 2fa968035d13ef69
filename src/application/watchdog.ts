import { VernalError } from "../base/errors.ts";
import { chainOf } from "../context/graph.ts";

import { pathOf, type Step } from "../startup/timeline.ts";
import type { Run } from "./run-state.ts";

/** Ends a run from outside: when the start takes too long, or the process is told to stop. */
export class Watchdog {
  /** Rejects when the start is called off. */
  readonly interrupted: Promise<never>;
  /** The run's own promise, for a signal to wait on. */
  outcome: Promise<unknown> | undefined;
  readonly #run: Run;
  #reject!: (reason: unknown) => void;
  #cancelTimer: (() => void) | undefined;
  #unhook: (() => void) | undefined;
  #isStopped = false;

  constructor(run: Run) {
    this.#run = run;
    this.interrupted = new Promise((_, reject) => this.#reject = reject);
    this.watchTime();
  }

  /** Brings the time limit and the shutdown hook in line with the settings. */
  watch(): void {
    const unhookEarlier = this.#unhook;
    this.watchTime();
    this.#unhook = this.#isStopped ? undefined : this.#run.process?.hookShutdown(this.#run);
    unhookEarlier?.();
  }

  /** The timer is set only once something has to be waited for: a synchronous start cannot be interrupted anyway. */
  watchTime(): void {
    const { timeline } = this.#run;
    this.ignoreTime();
    timeline.onWait = () => {
      const limit = this.#run.settings.startupTimeout;
      timeline.onWait = undefined;
      try {
        if (limit > 0) {
          this.#cancelTimer = this.#run.host.timer(
            limit - (timeline.now() - timeline.origin),
            () => this.#timeOut(limit),
          );
        }
      } catch { /* Workers have no timers in global scope, and nothing there can wait for long. */ }
    };
  }

  ignoreTime(): void {
    this.#cancelTimer?.();
    this.#run.timeline.onWait = undefined;
  }

  /** Leaves no timer and no signal listener behind. */
  pause(): void {
    this.ignoreTime();
    this.#unhook?.();
  }

  stop(): void {
    this.#isStopped = true;
    this.pause();
  }

  abort(by: string, exitCode = 1): void {
    const error = new VernalError("aborted", `The start was called off by ${by}`, { action: "Start it again." });
    this.#interrupt(Object.assign(error, { exitCode }));
  }

  #interrupt(reason: unknown): void {
    this.#run.cancellation.cancel(reason);
    this.#reject(reason);
  }

  #timeOut(limit: number): void {
    const pending = this.#run.timeline.steps.filter(({ duration }) => duration === undefined);
    const outer = new Set(pending.map(({ parent }) => parent));
    const lines = pending.filter((step) => !outer.has(step)).slice(0, 10).map((step) =>
      `\n  - ${placeOf(this.#run, step)}`
    );
    this.#interrupt(
      new VernalError(
        "startup-timeout",
        `The start did not finish in ${limit} ms. It was waiting for:${lines.join("")}`,
        {
          action: "See why that does not finish, or raise vernal.main.startup-timeout.",
        },
      ),
    );
  }
}

/** A step by its path and, if it is part of making a bean, the beans that needed that one. */
export function placeOf({ container }: Run, step: Step): string {
  const node = container?.registry.nodes.get(beanAround(step) ?? "");
  return pathOf(step) + (node?.neededBy ? ` (needed by ${chainOf(node.neededBy)})` : "");
}

export function beanAround(step: Step | undefined): string | undefined {
  return step && (step.tags.kind === "bean" ? step.name : beanAround(step.parent));
}
