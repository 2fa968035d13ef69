import { extension, type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Container } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import type { PropertySource } from "../environment/property-source.ts";
import { currentHost } from "../host/host.ts";
import type { Step } from "../startup/timeline.ts";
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

/** A run whose singletons exist: all that a checkpoint needs to pause it, and a restore to bring it up to date. */
export interface Refreshed {
  readonly services: Services;
  readonly watchdog: Watchdog;
  readonly container: Container;
  /** The layers of configuration that were read last, as opposed to added by listeners. */
  layers: readonly PropertySource[];
}

/** Pauses a run for a snapshot. If it gives a context, that one has been started in this run's place. */
export type Checkpoint = (run: Refreshed) => Promise<Context | undefined>;

export const checkpoints: ExtensionPoint<Checkpoint> = { kind: "checkpoint" };

/** Where a run leaves itself for a checkpoint on demand. */
export const refreshedRuns: ExtensionPoint<Refreshed> = { kind: "refreshedRun" };

async function start(services: Services, watchdog: Watchdog): Promise<Context> {
  await services.phase("bootstrap", (step) => phases.bootstrap(services, step));
  const layers = await services.phase("environment", (step) => phases.environment(services, watchdog, step));
  const banner = await services.phase("logging", () => phases.logging(services, watchdog));
  const container = await services.phase("context", (step) => phases.context(services, watchdog, step));
  await services.phase("sources", (step) => phases.sources(services, container, banner, step));
  const graph = await services.phase("refresh", (step) => phases.refresh(services, container, step));

  const refreshed = { services, watchdog, container, layers };
  services.sources.push(extension(refreshedRuns, refreshed));
  const [checkpoint] = extensionsOf(checkpoints, services.sources);
  const replacement = await checkpoint?.(refreshed);
  if (replacement) return replacement;

  // An application may close itself at any moment. What has not begun by then does not.
  const unlessClosed = (name: string, work: (step: Step) => Promise<void>) =>
    container.closing ? undefined : services.phase(name, work);
  await unlessClosed("lifecycles", (step) => phases.lifecycles(services, container, step));
  await unlessClosed("started", (step) => phases.started(services, container, step));
  watchdog.ignoreTime(); // A runner may be a job that takes hours.
  await unlessClosed("runners", (step) => phases.runners(services, container, step));
  await unlessClosed("ready", (step) => phases.ready(services, container, graph, step));
  return container.context;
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
