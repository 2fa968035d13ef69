import type { ApplicationOptions } from "../application/options.ts";
import * as phases from "../application/phases.ts";
import { Services } from "../application/services.ts";
import { Watchdog } from "../application/watchdog.ts";
import type { Container } from "../context/container.ts";
import { warn } from "./command.ts";

/** The first two phases of a run, which build the environment. Give it no source whose callbacks must not be called. */
export async function readEnvironment(options: ApplicationOptions, { quiet = false } = {}): Promise<Services> {
  const services = new Services(options);
  services.logging.open(({ level, message }) => level === "warn" && !quiet && warn(message));
  await services.phase("bootstrap", (step) => phases.bootstrap(services, step));
  await services.phase("environment", (step) => phases.environment(services, idleWatchdog(services), step));
  return services;
}

/** Goes on from there as far as a checked graph. No bean is made. */
export async function planGraph(services: Services): Promise<Container> {
  services.settings.reload();
  const container = await services.phase("context", (step) => phases.context(services, idleWatchdog(services), step));
  await services.phase("sources", (step) => phases.sources(services, container, "", step));
  await services.phase("refresh", (step) => phases.plan(container, step));
  return container;
}

function idleWatchdog(services: Services): Watchdog {
  const watchdog = new Watchdog(services);
  watchdog.stop();
  return watchdog;
}
