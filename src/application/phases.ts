// The phases of a run. Each takes what it needs and returns what it made; `run.ts` has their order.
import { fail } from "../base/errors.ts";
import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import { flatten, type Sources } from "../base/source.ts";
import { builtIns } from "../context/built-ins.ts";
import { Container, isRegistrable } from "../context/container.ts";
import { given } from "../context/definition.ts";
import type { Token } from "../context/needs.ts";
import { createAll, createSingletons, type Graph, linkModule, settleDefinitions, warmUp } from "../context/refresh.ts";
import type { PropertySource } from "../environment/property-source.ts";
import { listeners } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import { announce, asListenerSteps } from "./announce.ts";
import { callbacksOf } from "./callbacks.ts";
import { prepareEnvironment } from "./environment.ts";
import { forcedWebTypes } from "./main-settings.ts";
import { logStarted, logStarting, openLogging, printBanner } from "./output.ts";
import type { Services } from "./services.ts";
import { shutdownHooks, type Watchdog } from "./watchdog.ts";

/** Where Vernal's tools leave sources for every run in the process, so that the application needs no change. */
export const PROBE = "vernal.probe";

/** Adds beans once all other definitions are settled, out of the processors' reach: a server, if there are routes. */
export const lastDefinitions: ExtensionPoint<(container: Container) => void> = { kind: "lastDefinitions" };

export type Runner = (services: Services, parent: Step) => unknown;

export const RUNNER: Token<Runner> = { "~kind": "token", "~isForStart": true, name: "vernal.runner" };

export async function bootstrap(services: Services, step: Step): Promise<void> {
  const { options, sources, events } = services;
  const probe: Sources = Reflect.get(globalThis, Symbol.for(PROBE)) ?? [];
  for (const source of flatten(probe, PROBE, flatten(options.sources ?? [], "sources"))) sources.push(source);
  for (const subscription of extensionsOf(listeners, sources)) events.subscribe(subscription);
  await callbacksOf(services)?.starting(step);
}

/** Returns the layers that it read, which a restore reads again. Those that listeners add are not among them. */
export async function environment(services: Services, watchdog: Watchdog, step: Step): Promise<PropertySource[]> {
  const layers = await prepareEnvironment(services, { step, beforeCallbacks: () => guardEarly(services, watchdog) });
  await callbacksOf(services)?.environmentPrepared(step);
  return layers;
}

/** Has the time limit and the shutdown hook cover the post-processors, which run before the settings are final. */
export function guardEarly({ settings }: Services, watchdog: Watchdog): void {
  try {
    settings.reload();
    watchdog.watch();
  } catch { /* A value may need the config files to resolve. It is read again, and reported then. */ }
}

/** Returns the banner's text. */
export function logging(services: Services, watchdog: Watchdog): Promise<string> {
  const { sources, settings } = services;
  if (!extensionsOf(forcedWebTypes, sources).length && !extensionsOf(shutdownHooks, sources).length) {
    const action = "Pass it to handler(), worker() or lambda(), or run the manifest's default export.";
    fail("invalid-manifest", "The manifest's hosted export has no server, and was run with no host", action);
  }
  settings.reload();
  watchdog.watch();
  return printBanner(services, openLogging(services));
}

export async function context(services: Services, watchdog: Watchdog, step: Step): Promise<Container> {
  const { options: { parent, contextFactory }, environment, args } = services;
  const name = environment.get("vernal.application.name") || "application";
  const container = new Container(services, { name, parent, args });
  watchdog.container = container;
  if (contextFactory) container.context = await contextFactory(container.context) ?? container.context;
  await callbacksOf(services)?.contextPrepared(container.context, step);
  logStarting(services, container.context);
  return container;
}

export async function sources(services: Services, container: Container, banner: string, step: Step): Promise<void> {
  const { registry, root, context } = container;
  const values = { args: services.args, banner, context, environment: services.environment };
  const own = (Object.keys(values) as (keyof typeof values)[])
    .map((key) => ({ ...given(builtIns[key].name, values[key], builtIns[key]), lazy: false }));
  registry.add(own, root.listing("Vernal", true));
  registry.add(services.sources.filter(isRegistrable), root.listing("the application's sources"));
  for (const source of services.sources) if (!isRegistrable(source)) root.extensions.add(source);
  await callbacksOf(services)?.contextLoaded(context, step);
}

/** Settles and checks the graph. `vernal build` goes this far, and no further. */
export async function plan(container: Container, step: Step): Promise<Graph> {
  container.state = "refreshing";
  await settleDefinitions(container, container.root, step);
  for (const add of extensionsOf(lastDefinitions, container.surroundings.sources)) add(container);
  return linkModule(container, container.root, step);
}

export async function refresh(services: Services, container: Container, step: Step): Promise<Graph> {
  const { scope } = container;
  const graph = await plan(container, step);
  services.cancellation.check();
  await scope.factory.during(step, async () => {
    const invoke = asListenerSteps(services, "singletons", step);
    await createSingletons(container, graph);
    await services.events.replay(invoke);
    await scope.lifecycles.announceSingletons(scope.open, invoke);
  });
  return graph;
}

export async function lifecycles(services: Services, container: Container, step: Step): Promise<void> {
  const { scope, context } = container;
  await scope.lifecycles.start(scope.open, step);
  if (container.closing) return;
  await container.emit({ type: "refreshed", context }, asListenerSteps(services, "refreshed", step));
  services.cancellation.check();
  container.state = "running";
}

export async function started(services: Services, container: Container, step: Step): Promise<void> {
  const { context } = container;
  const invoke = asListenerSteps(services, "started", step);
  services.timeline.markStarted();
  logStarted(services, context);
  const between = () => container.closing ? undefined : container.emit({ type: "liveness", state: "correct" }, invoke);
  await announce(services, { type: "started", context }, { invoke, between });
}

export async function runners(services: Services, container: Container, step: Step): Promise<void> {
  for (const { value } of await createAll(container, container.registry.findOwn(RUNNER))) {
    await (value as Runner)(services, step);
  }
}

export async function ready(services: Services, container: Container, graph: Graph, step: Step): Promise<void> {
  const invoke = asListenerSteps(services, "ready", step);
  const between = () =>
    container.closing ? undefined : container.emit({ type: "readiness", state: "accepting-traffic" }, invoke);
  services.timeline.markReady();
  await announce(services, { type: "ready", context: container.context }, { invoke, between });
  warmUp(container, graph.linked);
}
