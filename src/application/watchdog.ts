import { type Deferred, deferred } from "../base/async.ts";
import { bullets, VernalError } from "../base/errors.ts";
import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Container } from "../context/container.ts";
import type { Services } from "./services.ts";
import { describeStep } from "./steps.ts";

/** Listens for the process being told to stop, if the settings want that. Returns what ends the listening. */
export type HookShutdown = (services: Services, watchdog: Watchdog) => (() => void) | undefined;

export const shutdownHooks: ExtensionPoint<HookShutdown> = { kind: "shutdownHook" };

/** Ends a run from outside: when the start takes too long, or the process is told to stop. */
export class Watchdog {
  /** What there is to close, from the moment that there is something. */
  container: Container | undefined;
  /** Settles when the start is over: it has succeeded, or its failure has been dealt with. */
  outcome: Promise<unknown> | undefined;
  readonly #services: Services;
  readonly #interruption: Deferred = deferred();
  #cancelTimer: (() => void) | undefined;
  #unhook: (() => void) | undefined;
  #isStopped = false;

  constructor(services: Services) {
    this.#services = services;
    this.#watchTime();
    services.onRelease(() => this.stop());
  }

  /** Waits for the start, unless it is called off first. Either kind of failure goes through `onFailure`. */
  supervise<T>(start: Promise<T>, onFailure: (thrown: unknown) => Promise<unknown>): Promise<T> {
    return this.outcome = Promise.race([start, this.#interruption.promise as Promise<never>]).catch(async (thrown) => {
      this.ignoreTime();
      throw await onFailure(thrown);
    });
  }

  /** Brings the time limit and the shutdown hook in line with the settings. */
  watch(): void {
    if (this.#isStopped) return;
    const unhookEarlier = this.#unhook;
    const hook = extensionsOf(shutdownHooks, this.#services.sources).at(0);
    this.#watchTime();
    this.#unhook = hook?.(this.#services, this);
    unhookEarlier?.();
  }

  ignoreTime(): void {
    this.#cancelTimer?.();
    this.#services.timeline.onWait = undefined;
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

  /** The timer is set only once something has to be waited for: a synchronous start cannot be interrupted anyway. */
  #watchTime(): void {
    const { timeline, host } = this.#services;
    this.ignoreTime();
    timeline.onWait = () => {
      const limit = this.#services.settings.startupTimeout;
      timeline.onWait = undefined;
      if (limit <= 0) return;
      try {
        this.#cancelTimer = host.timer(limit - (timeline.now() - timeline.origin), () => this.#timeOut(limit));
      } catch { /* Workers have no timers in global scope, and nothing there can wait for long. */ }
    };
  }

  #interrupt(reason: unknown): void {
    this.#services.cancellation.cancel(reason);
    this.#interruption.reject(reason);
  }

  #timeOut(limit: number): void {
    const pending = this.#services.timeline.steps.filter(({ duration }) => duration === undefined);
    const outer = new Set(pending.map(({ parent }) => parent));
    const innermost = pending.filter((step) => !outer.has(step)).slice(0, 10);
    const waitedFor = bullets(innermost.map((step) => describeStep(step, this.container)));
    const message = `The start did not finish in ${limit} ms. It was waiting for:${waitedFor}`;
    const action = "See why that does not finish, or raise vernal.main.startup-timeout.";
    this.#interrupt(new VernalError("startup-timeout", message, { action }));
  }
}
