import { extensionsOf } from "../base/source.ts";
import { loadRanked } from "../config/embedded.ts";
import type { LoadConfig, ReadDotenv } from "../config/store.ts";
import { argumentsSource, parseArguments } from "../environment/arguments.ts";
import { addInlineJson } from "../environment/inline-json.ts";
import { type PropertySource, propertySource } from "../environment/property-source.ts";
import { variablesSource } from "../environment/variables.ts";
import { randomSource } from "../environment/random.ts";
import type { Step } from "../startup/timeline.ts";
import type { Run } from "./run-state.ts";

/** Fills the run's environment from the arguments, the variables and the post-processors. A restore calls it again. */
export async function prepareEnvironment(run: Run, step: Step): Promise<void> {
  const { options, host, log, environment: { sources } } = run;
  const { name, version, parent } = options;
  const info = propertySource("application info", { "vernal.application": { name, version, pid: host.pid() } });
  sources.splice(
    0,
    Infinity,
    ...extensionsOf<PropertySource>(run.sources, "hostProperties"),
    argumentsSource(Object.assign(run.args, parseArguments(options.args ?? host.args(), log))),
    variablesSource(options.env ?? host.env(), log),
    randomSource(host),
    info,
    propertySource("defaults", options.defaults ?? {}),
  );
  addInlineJson(sources);
  await run.callbacks?.postProcess("before", step);
  await step.measure("config files", (step) => readConfigFiles(run, info, step), { kind: "phase" });
  // Only now, so that the parent's imports and profiles are not acted on a second time.
  if (parent) sources.push(...parent.environment.sources);
  await run.callbacks?.postProcess("after", step);
  run.prepared = sources.slice();
}

function readConfigFiles(run: Run, floor: PropertySource, step: Step): unknown {
  const { options, sources } = run;
  const profiles = (options.parent?.environment.activeProfiles ?? []).concat(options.profiles ?? []);
  const onProfiles = extensionsOf<ReadDotenv>(sources, "dotenv")[0]?.(run);
  return (extensionsOf<LoadConfig>(sources, "configLoader")[0] ?? loadRanked)(run, {
    floor,
    profiles,
    step,
    onProfiles,
  });
}
