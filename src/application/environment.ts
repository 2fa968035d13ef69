import { byOrder, type Extension, extensionsOf } from "../base/source.ts";
import type { LoadConfig } from "../config/activation.ts";
import { loadRanked } from "../config/embedded.ts";
import type { OpenStore, ReadDotenv } from "../config/store.ts";
import { argumentsSource, parseArguments } from "../environment/arguments.ts";
import { BOOLEAN, read } from "../environment/binding.ts";
import type { Environment } from "../environment/environment.ts";
import { inlineJsonSource } from "../environment/inline-json.ts";
import { type PropertySource, propertySource, variablesSource } from "../environment/property-source.ts";
import { randomSource } from "../environment/random.ts";
import type { Step } from "../startup/timeline.ts";
import type { Callback } from "./extensions.ts";
import type { Run } from "./run-state.ts";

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
  const { name, version } = options;
  const info = propertySource("application info", { "vernal.application": { name, version, pid: host.pid() } });
  const defaults = propertySource("defaults", options.defaults ?? {});
  const inherited = options.parent?.environment.sources.filter(({ name }) => !/^(variables|random)$/.test(name)) ?? [];
  const own = [argumentsSource(run.args), variablesSource(variables), randomSource(host), info, defaults];
  sources.splice(0, Infinity, ...extensionsOf<PropertySource>(run.sources, "hostProperties"), ...own, ...inherited);
  addInlineJson(sources);
  run.applyEarlySettings();

  const configFiles = { value: (_, { step }) => readConfigFiles(run, info, step), order: -1000 } as Extension<
    Callback<Environment>
  >;
  const custom = run.sources.filter((source) => source["~kind"] === "environmentPostProcessor") as typeof configFiles[];
  for (const processor of [configFiles, ...custom].sort(byOrder)) {
    const name = processor === configFiles ? "config files" : "environment post-processor";
    await run.call(name, processor.value, environment, step, processor === configFiles ? "phase" : "callback");
  }
  run.prepared = [...sources];
}

function addInlineJson(sources: PropertySource[]): void {
  const json = !sources.some(({ name }) => name === "inline JSON") && inlineJsonSource(sources);
  if (json) sources.splice(sources.findIndex(({ name }) => name === "arguments") + 1, 0, json);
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
    sources.splice(sources.findIndex(({ name }) => name === "variables") + 1, 0, source);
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
