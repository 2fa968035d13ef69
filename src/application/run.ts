import { extensionsOf } from "../base/source.ts";
import type { Context } from "../context/context.ts";
import { currentHost } from "../host/host.ts";
import { handleFailure } from "./failure.ts";
import { type ApplicationOptions, withOverrides } from "./options.ts";
import * as phases from "./phases.ts";
import { Run } from "./run-state.ts";
import type { StartupError } from "./startup-error.ts";

/** Something that can be started, any number of times, with no state shared between the runs. */
export interface Application {
  /** Starts it. Resolves to the context or rejects with a `StartupError`, and never ends the process. */
  run(overrides?: ApplicationOptions): Promise<Context>;
  /** Starts it from a process's entry file: a failure is printed once and ends the process with its exit code. */
  main(overrides?: ApplicationOptions): Promise<Context>;
}

/** The value of a `checkpoint` source. If it gives a context, that one has been started in this run's place. */
export type Checkpoint = (run: Run) => Promise<Context | undefined>;

async function start(run: Run): Promise<Context> {
  await run.phase("bootstrap", phases.bootstrap);
  await run.phase("environment", phases.environment);
  await run.phase("logging", phases.logging);
  await run.phase("context", phases.context);
  await run.phase("sources", phases.sources);
  await run.phase("refresh", phases.refresh);
  const replacement = await extensionsOf<Checkpoint>(run.sources, "checkpoint")[0]?.(run);
  if (replacement) return replacement;
  await run.phase("lifecycles", phases.lifecycles);
  await run.phase("started", phases.started);
  await run.phase("runners", phases.runners);
  await run.phase("ready", phases.ready);
  return run.context!;
}

/** One run from start to finish: the phases, raced against whatever may call them off. */
export function launch(options: ApplicationOptions): Promise<Context> {
  const run = new Run(options);
  const { signal } = options;
  const abort = () => run.watchdog.abort("its signal");
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  const started = start(run);
  return run.watchdog.outcome = Promise.race([started, run.watchdog.interrupted])
    .catch(async (thrown) => {
      throw await handleFailure(run, thrown, started);
    })
    .finally(() => signal?.removeEventListener("abort", abort));
}

/** An application that reads configuration only from the stores among its sources. */
export function createApplication(options: ApplicationOptions): Application {
  const run = (overrides?: ApplicationOptions) => launch(withOverrides(options, overrides));
  return {
    run,
    main: (overrides) =>
      run(overrides).catch((error: StartupError) => {
        ({ ...currentHost(), ...options.host, ...overrides?.host }).exit(error.exitCode);
        throw error;
      }),
  };
}
