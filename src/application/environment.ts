import { extensionsOf, type Ordered, type Source } from "../base/source.ts";
import type { LoadConfig } from "../config/activation.ts";
import { loadRanked } from "../config/embedded.ts";
import type { OpenStore, ReadDotenv } from "../config/store.ts";
import { argumentsSource, parseArguments } from "../environment/arguments.ts";
import { BOOLEAN, read } from "../environment/binding.ts";
import { inlineJsonSource } from "../environment/inline-json.ts";
import { insertBelow, type PropertySource, propertySource, variablesSource } from "../environment/property-source.ts";
import { randomSource } from "../environment/random.ts";
import type { Step } from "../startup/timeline.ts";
import type { Run } from "./run-state.ts";

/** Where config files come among the environment's post-processors. */
const CONFIG_FILES_ORDER = -1000;

/** Fills the run's environment from the arguments, the variables and the post-processors. A restore calls it again. */
export async function prepareEnvironment(run: Run, step: Step): Promise<void> {
  const { options, host, environment, environment: { sources } } = run;
  const variables = options.env ?? host.env();
  if (typeof variables === "function") {
    run.log.warn(
      "Variables were skipped, where config could be: only those that --allow-env names are read, by exact name.",
    );
  }
  Object.assign(run.args, parseArguments(options.args ?? host.args()));
  const spaced = run.args.raw.find((arg, index, all) => /^--[^=]*\.[^=]*$/.test(arg) && all[index + 1]?.match(/^[^-]/));
  if (spaced) run.log.warn(`${spaced} has no value. To give it the next argument, write ${spaced}=value.`);
  const { name, version } = options;
  const info = propertySource("application info", { "vernal.application": { name, version, pid: host.pid() } });
  const defaults = propertySource("defaults", options.defaults ?? {});
  const own = [argumentsSource(run.args), variablesSource(variables), randomSource(host), info, defaults];
  sources.splice(0, Infinity, ...extensionsOf<PropertySource>(run.sources, "hostProperties"), ...own);
  addInlineJson(sources);
  run.applyEarlySettings();

  const processors = run.sources.filter((source) => source["~kind"] === "environmentPostProcessor") as Ordered[];
  const runAll = (which: Ordered[]) => run.callAll("environmentPostProcessor", environment, step, which as Source[]);
  const early = processors.filter(({ order = Infinity }) => order < CONFIG_FILES_ORDER);
  await runAll(early);
  await step.measure("config files", (step) => readConfigFiles(run, info, step), { kind: "phase" });
  // Only now, so that the parent's imports and profiles are not acted on a second time.
  if (options.parent) sources.push(...options.parent.environment.sources);
  await runAll(processors.filter((processor) => !early.includes(processor)));
  run.prepared = [...sources];
}

function addInlineJson(sources: PropertySource[]): void {
  const json = !sources.some(({ name }) => name === "inline JSON") && inlineJsonSource(sources);
  if (json) insertBelow(sources, "arguments", json);
}

function readConfigFiles(run: Run, floor: PropertySource, step: Step): unknown {
  const { options, host, log, environment, environment: { sources } } = run;
  const input = { host, log, cwd: options.cwd, sources: run.sources };
  run.stores = [...new Set(extensionsOf<OpenStore>(run.sources, "configStore"))].flatMap((open) => open(input) ?? []);

  let [readDotenv]: (ReadDotenv | undefined)[] = extensionsOf<ReadDotenv>(run.sources, "dotenv");
  if (readDotenv && read(sources, "vernal.config.dotenv", BOOLEAN) === false) readDotenv = undefined;
  const addDotenv = (name: string) => {
    const source = readDotenv?.(name, input);
    if (!source) return;
    insertBelow(sources, "variables", source);
    addInlineJson(sources);
  };

  addDotenv(".env");
  return (extensionsOf<LoadConfig>(run.sources, "configLoader")[0] ?? loadRanked)(environment, {
    stores: run.stores,
    floor,
    profiles: [...options.parent?.environment.activeProfiles ?? [], ...options.profiles ?? []],
    runtime: host.runtime,
    log,
    step,
    onProfiles: (profiles) => profiles.forEach((profile) => addDotenv(`.env.${profile}`)),
  });
}
