import { extension, type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Container } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import type { PropertySource } from "../environment/property-source.ts";
import { currentHost } from "../host/host.ts";
import { handleFailure } from "./failure.ts";
import { type ApplicationOptions, withOverrides } from "./options.ts";
import * as phases from "./phases.ts";
import { Services } from "./services.ts";
import type { StartupError } from "./startup-error.ts";
import { Watchdog } from "./watchdog.ts";

/** Something that can be started, any number of times, with no state shared between the runs. */
export interface Application {
  /** Starts it. Resolves to the context or rejects with a `StartupError`, and never ends the process. */
  run(overrides?: ApplicationOptions): Promise<Context>;
  /** Starts it from a process's entry file: a failure is printed once and ends the process with its exit code. */
  main(overrides?: ApplicationOptions): Promise<Context>;
}

/** A run from its refresh on: all that a checkpoint needs to pause it, and a restore to bring it up to date. */
export interface Refreshed {
  readonly services: Services;
  readonly watchdog: Watchdog;
  readonly container: Container;
  /** The layers of configuration that were read last, as opposed to added by listeners. */
  layers: readonly PropertySource[];
  /** Whether a checkpoint on demand is under way. */
  isPaused?: boolean;
}

/** Pauses a run for a snapshot. If it gives a context, that one has been started in this run's place. */
export type Checkpoint = (run: Refreshed) => Promise<Context | undefined>;

export const checkpoints: ExtensionPoint<Checkpoint> = { kind: "checkpoint" };

/** Where a run leaves itself for a checkpoint on demand. */
export const refreshedRuns: ExtensionPoint<Refreshed> = { kind: "refreshedRun" };

async function start(services: Services, watchdog: Watchdog): Promise<Context> {
  await services.phase("bootstrap", phases.bootstrap);
  const layers = await services.phase("environment", phases.environment, watchdog);
  const banner = await services.phase("logging", phases.logging, watchdog);
  const container = await services.phase("context", phases.context, watchdog);
  await services.phase("sources", phases.sources, container, banner);

  // An application may close itself at any moment. What has not begun by then does not.
  const replacement = container.closing ? undefined : await bringUp({ services, watchdog, container, layers });
  await container.closing;
  return replacement ?? container.context;
}

/** The phases that have beans. If it gives a context, a checkpoint has started that one in this run's place. */
async function bringUp(run: Refreshed): Promise<Context | undefined> {
  const { services, watchdog, container } = run;
  const graph = await services.phase("refresh", phases.refresh, container);
  services.sources.push(extension(refreshedRuns, run));
  const replacement = await extensionsOf(checkpoints, services.sources).at(0)?.(run);
  if (replacement) return replacement;

  if (!container.closing) await services.phase("lifecycles", phases.lifecycles, container);
  if (!container.closing) await services.phase("started", phases.started, container);
  watchdog.ignoreTime(); // A runner may be a job that takes hours.
  if (!container.closing) await services.phase("runners", phases.runners, container);
  if (!container.closing) await services.phase("ready", phases.ready, container, graph);
}

/** One run from start to finish: the phases, raced against whatever may call them off. */
export function launch(options: ApplicationOptions): Promise<Context> {
  const services = new Services(options);
  const watchdog = new Watchdog(services);
  const { signal } = options;
  const abort = () => watchdog.abort("its signal");
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  const starting = start(services, watchdog);
  const onFailure = (thrown: unknown) =>
    handleFailure(services, thrown, { phases: starting, container: watchdog.container });
  return watchdog.supervise(starting, onFailure).finally(() => signal?.removeEventListener("abort", abort));
}

/** An application that reads configuration only from the stores among its sources. */
export function createApplication(options: ApplicationOptions): Application {
  const run = (overrides?: ApplicationOptions) => launch(withOverrides(options, overrides));
  return {
    run,
    main: (overrides) =>
      run(overrides).catch((error: StartupError) => {
        const host = { ...currentHost(), ...options.host, ...overrides?.host };
        host.exit(error.exitCode);
        throw error;
      }),
  };
}
