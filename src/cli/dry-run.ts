import type { ApplicationOptions } from "../application/options.ts";
import * as phases from "../application/phases.ts";
import { Run } from "../application/run-state.ts";
import { warn } from "./command.ts";

/** The first two phases of a run, which build the environment. Give it no source whose callbacks must not be called. */
export async function readEnvironment(options: ApplicationOptions, { quiet = false } = {}): Promise<Run> {
  const run = new Run(options);
  run.watchdog.stop();
  run.logging.open(({ level, message }) => level === "warn" && !quiet && warn(message));
  await run.phase("bootstrap", phases.bootstrap);
  await run.phase("environment", phases.environment);
  return run;
}
