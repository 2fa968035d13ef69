import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import { loadRanked } from "../config/embedded.ts";
import { warnOfKeysNotObeyed } from "../config/spring-keys.ts";
import { configLoaders, dotenvReaders, systemLayers } from "../config/store.ts";
import { argumentsSource, parseArguments } from "../environment/arguments.ts";
import { bindingSupports } from "../environment/binding/bind.ts";
import { addInlineJson } from "../environment/inline-json.ts";
import { type PropertySource, propertySource } from "../environment/property-source.ts";
import { randomSource } from "../environment/random.ts";
import { variablesSource } from "../environment/variables.ts";
import type { Step } from "../startup/timeline.ts";
import { callbacksOf } from "./callbacks.ts";
import type { Services } from "./services.ts";
import type { Watchdog } from "./watchdog.ts";

/** Layers that beat all others, such as a test's properties. */
export const topProperties: ExtensionPoint<PropertySource> = { kind: "topProperties" };

/**
 * Fills the environment from the arguments, the variables, the files and the post-processors. A restore does it again.
 * Returns the layers as it left them.
 */
export async function prepareEnvironment(
  services: Services,
  step: Step,
  watchdog: Watchdog,
): Promise<PropertySource[]> {
  const { options, host, sources, environment, environment: { sources: layers } } = services;
  const { name, version, parent, defaults } = options;
  const info = propertySource("application info", { "vernal.application": { name, version, pid: host.pid() } });
  layers.splice(0, Infinity, ...layersOfProcess(services), info, propertySource("defaults", defaults ?? {}));
  const openSystemProperties = extensionsOf(systemLayers, sources).at(0);
  if (openSystemProperties) layers.push(openSystemProperties(services));
  Object.assign(environment["~support"], ...extensionsOf(bindingSupports, sources));
  addInlineJson(layers);

  const callbacks = callbacksOf(services);
  await callbacks?.beforeFiles(step, watchdog);
  await step.measure("config files", (step) => readConfigFiles(services, info, step), { kind: "phase" });
  // Only now, so that the parent's imports and profiles are not acted on a second time.
  const inherited = parent?.environment.sources ?? [];
  layers.push(...inherited);
  await callbacks?.afterFiles(step);
  for (const source of layers) if (!inherited.includes(source)) source["~layer"].log = services.log;
  warnOfKeysNotObeyed(layers);
  return layers.slice();
}

/** The layers that beat the config files, highest first. */
function layersOfProcess({ options, host, log, sources, args }: Services): PropertySource[] {
  // The object stays the same, since beans and the context hold it across a restore.
  Object.assign(args, parseArguments(options.args ?? host.args(), log));
  return [
    ...extensionsOf(topProperties, sources),
    argumentsSource(args),
    variablesSource(options.env ?? host.env(), log),
    randomSource(host),
  ];
}

function readConfigFiles(services: Services, floor: PropertySource, step: Step): unknown {
  const { options, sources } = services;
  const profiles = [...options.parent?.environment.activeProfiles ?? [], ...options.profiles ?? []];
  const readDotenv = extensionsOf(dotenvReaders, sources).at(0);
  const load = extensionsOf(configLoaders, sources).at(0) ?? loadRanked;
  return load(services, { floor, profiles, step, onProfiles: readDotenv?.(services) });
}
