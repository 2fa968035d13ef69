import { extensionsOf, flatten, type Sources } from "../base/source.ts";
import { builtIns } from "../context/built-ins.ts";
import { Container, isRegistrable } from "../context/container.ts";
import { createContext } from "../context/context.ts";
import { bean } from "../context/definition.ts";
import { settled } from "../context/instance.ts";
import type { Infer, Token } from "../context/needs.ts";
import { afterSingletons, createSingletons, linkGraph, settleDefinitions, warmUp } from "../context/refresh.ts";
import { listedIn } from "../context/registry.ts";
import type { Subscription } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import type { CalledSource } from "./callbacks.ts";
import { prepareEnvironment } from "./environment.ts";
import { logStarted, logStarting, openLogging, printBanner } from "./output.ts";
import type { ProcessOwner, Run } from "./run-state.ts";

/** Where `vernal bench` leaves the sources that measure an application, so that the application needs no change. */
export const PROBE = "vernal.probe";

export const RUNNER: Token<(run: Run, step: Step) => unknown> = { "~kind": "token", name: "vernal.runner" };

export async function bootstrap(run: Run, step: Step): Promise<void> {
  const probe = (globalThis as Record<symbol, Sources | undefined>)[Symbol.for(PROBE)];
  const sources: CalledSource[] = run.sources = [
    ...flatten(probe ?? [], PROBE, flatten(run.options.sources ?? [], "sources")),
  ];
  run.process = extensionsOf<ProcessOwner>(sources, "process")[0];
  extensionsOf<Subscription>(sources, "listener").forEach((subscription) => run.events.subscribe(subscription));
  const callbacks = sources.find((source) => source["~callbacks"])?.["~callbacks"]?.(run);
  await callbacks?.initializeBootstrap(step);
  await run.announce({ type: "starting", bootstrap: callbacks?.bootstrap, startup: run.timeline }, step);
}

export async function environment(run: Run, step: Step): Promise<void> {
  const { callbacks, environment, args } = run;
  await prepareEnvironment(run, step);
  await run.announce({ type: "environmentPrepared", bootstrap: callbacks?.bootstrap, environment, args }, step);
}

export async function logging(run: Run): Promise<void> {
  run.applySettings();
  openLogging(run);
  run.banner = await printBanner(run);
}

export async function context(run: Run, step: Step): Promise<void> {
  const { parent, contextFactory } = run.options;
  const container = run.container = new Container(run, parent?.["~container"]);
  const name = run.environment.get("vernal.application.name") || "application";
  run.context = createContext(container, { name, parent, args: run.args });
  const context = run.context = await contextFactory?.(run.context) ?? run.context;
  await run.callbacks?.initialize(context, step);
  await run.announce({ type: "contextPrepared", context }, step);
  await run.callbacks?.closeBootstrap(context, step);
  logStarting(run);
}

export function sources(run: Run, step: Step): Promise<void> {
  const { registry } = run.container!;
  const given = Object.entries(builtIns).map(([key, token]: [string, Token]) =>
    bean({ name: token.name, provides: token, lazy: false, create: () => run[key as keyof typeof builtIns] })
  );
  registry.add(given, listedIn("Vernal", true));
  registry.add(run.sources.filter(isRegistrable), listedIn("the application's sources"));
  return run.announce({ type: "contextLoaded", context: run.context }, step);
}

export async function refresh(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  container.state = "refreshing";
  await settleDefinitions(container, step);
  run.process?.addServer(container);
  const graph = linkGraph(container, step);
  run.cancellation.check();
  await createSingletons(container, graph, step);
  await afterSingletons(container, run.invoker("singletons", step));
  container.step = undefined;
}

export async function lifecycles(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  await container.lifecycles.start(step);
  await container.emit({ type: "refreshed", context: run.context }, run.invoker("refreshed", step));
  run.cancellation.check();
  container.state = "running";
}

export async function started(run: Run, step: Step): Promise<void> {
  run.timeline.markStarted();
  logStarted(run);
  run.process?.keepAlive(run);
  await run.announce({ type: "started", context: run.context }, step, { type: "liveness", state: "correct" });
  run.watchdog.ignoreTime(); // A runner may be a job that takes hours.
}

export async function runners(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  const nodes = container.closing ? [] : container.registry.find(RUNNER).filter(({ home }) => home === container.scope);
  for (const instance of nodes.map((node) => container.obtain(node))) {
    await (await settled(instance) as Infer<typeof RUNNER>)(run, step);
  }
}

export async function ready(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  if (container.closing) return;
  run.timeline.markReady();
  await run.announce({ type: "ready", context: run.context }, step, { type: "readiness", state: "accepting-traffic" });
  warmUp(container);
}
