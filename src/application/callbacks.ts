import { extension, extensionsOf, type Ordered, type Source } from "../base/source.ts";
import { type Bootstrap, createBootstrap } from "../context/bootstrap.ts";
import type { Context } from "../context/context.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import type { Run } from "./run-state.ts";

/** What a callback of the run gets besides its subject. */
export interface RunTools {
  /** Aborts when the start is called off. */
  readonly signal: AbortSignal;
  /** The callback's step in the timeline. */
  readonly step: Step;
  /** What is logged before logging is set up is kept until it is. */
  readonly log: Logger;
  /** The singletons that exist before the context does. */
  readonly bootstrap: Bootstrap;
}

export type Callback<Subject> = (subject: Subject, tools: RunTools) => unknown;

/** A source that is called during the run. It brings the code that calls it, so an application with none has none. */
export interface CalledSource extends Source {
  readonly "~callbacks"?: (run: Run) => Callbacks;
}

export function called<T>(kind: string, value: T, options?: Ordered): CalledSource {
  return { ...extension(kind, value, options), "~callbacks": callbacksOf };
}

export function callbacksOf(run: Run): Callbacks {
  return run.callbacks ??= new Callbacks(run);
}

/** Where config files come among the environment's post-processors. */
const CONFIG_FILES_ORDER = -1000;

/** Calls the application's callbacks, each as a step, and keeps the bootstrap context that they share. */
export class Callbacks {
  readonly bootstrap: Bootstrap;
  readonly #run: Run;
  readonly #closers: ((context: Context) => unknown)[] = [];

  constructor(run: Run) {
    this.#run = run;
    this.bootstrap = createBootstrap(run.cleanups, this.#closers);
  }

  call<Subject>(name: string, callback: Callback<Subject>, subject: Subject, parent: Step, kind = "callback"): unknown {
    const { cancellation, log } = this.#run;
    cancellation.check();
    return parent.measure(name, (step) =>
      callback(subject, {
        step,
        log,
        bootstrap: this.bootstrap,
        get signal() {
          return cancellation.signal;
        },
      }), { kind });
  }

  async initializeBootstrap(step: Step): Promise<void> {
    await this.#callAll("bootstrapInitializer", this.bootstrap, step);
  }

  /** Runs the environment's post-processors that come before the config files, or those that come after. */
  async postProcess(when: "before" | "after", step: Step): Promise<void> {
    const run = this.#run;
    const kind = "environmentPostProcessor";
    if (when === "before" && extensionsOf(run.sources, kind).length) {
      try {
        run.applySettings(); // So that the time limit and the shutdown hook cover the post-processors.
      } catch { /* A value may need the config files to resolve. It is read again, and reported then. */ }
    }
    const isDue = ({ order = Infinity }: Source & Ordered) =>
      when === (order < CONFIG_FILES_ORDER ? "before" : "after");
    await this.#callAll(kind, run.environment, step, run.sources.filter(isDue));
  }

  async initialize(context: Context, step: Step): Promise<void> {
    await this.#callAll("initializer", context, step);
  }

  async closeBootstrap(context: Context, step: Step): Promise<void> {
    for (const close of this.#closers) await this.call("bootstrap close listener", close, context, step);
  }

  async #callAll<Subject>(kind: string, subject: Subject, step: Step, among = this.#run.sources): Promise<void> {
    for (const callback of extensionsOf<Callback<Subject>>(among, kind)) await this.call(kind, callback, subject, step);
  }
}
