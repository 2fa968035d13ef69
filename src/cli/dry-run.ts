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
  await services.phase("bootstrap", phases.bootstrap);
  await services.phase("environment", phases.environment, idleWatchdog(services));
  return services;
}

/** Goes on from there as far as a checked graph. No bean is made. */
export async function planGraph(services: Services): Promise<Container> {
  services.reloadSettings();
  const container = await services.phase("context", phases.context, idleWatchdog(services));
  await services.phase("sources", phases.sources, container, "");
  await services.phase("refresh", (_, step) => phases.plan(container, step));
  return container;
}

function idleWatchdog(services: Services): Watchdog {
  const watchdog = new Watchdog(services);
  watchdog.stop();
  return watchdog;
}
