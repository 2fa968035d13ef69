// The phases of a run. Each takes what it needs and returns what it made; `run.ts` has their order.
import type { Awaitable } from "../base/async.ts";
import { fail } from "../base/errors.ts";
import { extensionsOf } from "../base/extension.ts";
import { flatten } from "../base/source.ts";
import { builtIns } from "../context/built-ins.ts";
import { Container, isRegistrable } from "../context/container.ts";
import { type Definition, given } from "../context/definition.ts";
import type { EventOf } from "../context/events.ts";
import type { Token } from "../context/needs.ts";
import { createAll, createSingletons, type Graph, linkModule, settleDefinitions, warmUp } from "../context/refresh.ts";
import type { PropertySource } from "../environment/property-source.ts";
import type { Step } from "../startup/timeline.ts";
import { asListenerSteps, tellRunListeners } from "./announce.ts";
import { callbacksOf } from "./callbacks.ts";
import { prepareEnvironment } from "./environment.ts";
import { PROBE, sourcesForEveryRun } from "./every-run.ts";
import { bannerModeOf, logStarted, logStarting, openLogging, printBanner } from "./output.ts";
import { forcedWebTypes, type Services } from "./services.ts";
import { shutdownHooks, type Watchdog } from "./watchdog.ts";

export type Runner = (services: Services, parent: Step) => unknown;

export const RUNNER: Token<Runner> = { "~kind": "token", "~isForStart": true, name: "vernal.runner" };

export function bootstrap(services: Services, step: Step): Promise<void> | undefined {
  const { options, sources } = services;
  const own = flatten(options.sources ?? [], "sources");
  for (const source of flatten(sourcesForEveryRun(), PROBE, own)) sources.push(source);
  return callbacksOf(services)?.starting(step);
}

/** Returns the layers that it read, which a restore reads again. Those that listeners add are not among them. */
export async function environment(services: Services, step: Step, watchdog: Watchdog): Promise<PropertySource[]> {
  const layers = await prepareEnvironment(services, step, watchdog);
  await callbacksOf(services)?.environmentPrepared(step);
  return layers;
}

/** Returns the banner's text. */
export function logging(services: Services, _step: Step, watchdog: Watchdog): Awaitable<string> {
  const { sources } = services;
  if (!extensionsOf(forcedWebTypes, sources).length && !extensionsOf(shutdownHooks, sources).length) {
    const action = "Pass it to handler(), worker() or lambda(), or run the manifest's default export.";
    fail("invalid-manifest", "The manifest's hosted export has no server, and was run with no host", action);
  }
  services.reloadSettings();
  watchdog.watch();
  const mode = bannerModeOf(services, openLogging(services));
  return mode === "console" || mode === "log" ? printBanner(services, mode) : "";
}

export async function context(services: Services, step: Step, watchdog: Watchdog): Promise<Container> {
  const { options: { parent, contextFactory }, environment, args } = services;
  const name = environment.get("vernal.application.name") || "application";
  const container = new Container(services, { name, parent, args });
  watchdog.container = container;
  if (contextFactory) container.context = await contextFactory(container.context) ?? container.context;
  await callbacksOf(services)?.contextPrepared(container.context, step);
  logStarting(services, container.context);
  return container;
}

export function sources(services: Services, step: Step, container: Container, banner: string): Awaitable<void> {
  const { registry, root, context } = container;
  const own = [
    builtInBean(builtIns.args, services.args),
    builtInBean(builtIns.banner, banner),
    builtInBean(builtIns.context, context),
    builtInBean(builtIns.environment, services.environment),
  ];
  registry.add(own, root.listing("Vernal", true));
  registry.add(services.sources.filter(isRegistrable), root.listing("the application's sources"));
  for (const source of services.sources) if (!isRegistrable(source)) root.extensions.add(source);
  return callbacksOf(services)?.contextLoaded(context, step);
}

function builtInBean<T>(token: Token<T>, value: T): Definition<T> {
  return { ...given(token.name, value, token), lazy: false };
}

/** Settles and checks the graph. `vernal build` goes this far, and no further. */
export async function plan(container: Container, step: Step): Promise<Graph> {
  container.state = "refreshing";
  await settleDefinitions(container, container.root, step);
  return linkModule(container, container.root, step);
}

export async function refresh(services: Services, step: Step, container: Container): Promise<Graph> {
  const { scope } = container;
  const invoke = asListenerSteps(services, "singletons", step);
  const graph = await plan(container, step);
  services.cancellation.check();
  scope.factory.phase = step;
  await createSingletons(container, graph);
  await services.events.replay(invoke);
  await scope.lifecycles.announceSingletons(scope.open, invoke);
  return graph;
}

export async function lifecycles(services: Services, step: Step, container: Container): Promise<void> {
  const { scope, context } = container;
  await scope.lifecycles.start(scope.open, step);
  if (container.closing) return;
  await container.emit({ type: "refreshed", context }, asListenerSteps(services, "refreshed", step));
  services.cancellation.check();
  container.state = "running";
}

export function started(services: Services, step: Step, container: Container): Promise<void> {
  services.timeline.markStarted();
  logStarted(services, container.context);
  return reach(services, { moment: "started", change: { type: "liveness", state: "correct" }, container, step });
}

export async function runners(services: Services, step: Step, container: Container): Promise<void> {
  for (const { value } of await createAll(container, container.registry.findOwn(RUNNER))) {
    await (value as Runner)(services, step);
  }
}

export async function ready(services: Services, step: Step, container: Container, graph: Graph): Promise<void> {
  services.timeline.markReady();
  await reach(services, {
    moment: "ready",
    change: { type: "readiness", state: "accepting-traffic" },
    container,
    step,
  });
  warmUp(container, graph.linked);
}

/** A moment of the run at which the application's availability changes. */
interface Milestone {
  readonly moment: "started" | "ready";
  readonly change: EventOf<"liveness" | "readiness">;
  readonly container: Container;
  readonly step: Step;
}

/** A listener of the moment may close the application, and then its availability stays as it is. */
async function reach(services: Services, { moment, change, container, step }: Milestone): Promise<void> {
  const invoke = asListenerSteps(services, moment, step);
  const event = { type: moment, context: container.context };
  await container.emit(event, invoke);
  if (!container.closing) await container.emit(change, invoke);
  await tellRunListeners(services, event, invoke);
}
