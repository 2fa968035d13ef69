import { extensionsOf, flatten, type Sources } from "../base/source.ts";
import { builtIns } from "../context/built-ins.ts";
import { Container, isRegistrable } from "../context/container.ts";
import { createContext } from "../context/context.ts";
import { bean } from "../context/definition.ts";
import type { Token } from "../context/needs.ts";
import { afterSingletons, createSingletons, prepareGraph, warmUp } from "../context/refresh.ts";
import { settled } from "../context/instance.ts";
import type { Arguments } from "../environment/arguments.ts";
import type { Subscription } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import { prepareEnvironment } from "./environment.ts";
import { type Callback, RUNNER } from "./extensions.ts";
import { logStarted, logStarting, openLogging, printBanner } from "./output.ts";
import type { Run } from "./run-state.ts";

/** Where `vernal bench` leaves the sources that measure an application, so that the application needs no change. */
export const PROBE = "vernal.probe";

export async function bootstrap(run: Run, step: Step): Promise<void> {
  const probe = (globalThis as Record<symbol, Sources | undefined>)[Symbol.for(PROBE)];
  run.sources = [...flatten(probe ?? [], PROBE, flatten(run.options.sources ?? [], "sources"))];
  for (const subscription of extensionsOf<Subscription>(run.sources, "listener")) run.events.subscribe(subscription);
  await run.callAll("bootstrapInitializer", run.bootstrap, step);
  await run.announce(
    { type: "starting", bootstrap: run.bootstrap, startup: run.timeline },
    run.invoker("starting", step),
  );
}

export async function environment(run: Run, step: Step): Promise<void> {
  const { bootstrap, environment, args } = run;
  await prepareEnvironment(run, step);
  await run.announce(
    { type: "environmentPrepared", bootstrap, environment, args },
    run.invoker("environmentPrepared", step),
  );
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
  container.context = createContext(container, { name, parent, args: run.args });
  const context = container.context = await contextFactory?.(container.context) ?? container.context;
  await run.callAll("initializer", context, step);
  await run.announce({ type: "contextPrepared", context }, run.invoker("contextPrepared", step));
  for (const close of run.bootstrapClosers) await run.call("bootstrap close listener", close, context, step);
  logStarting(run);
}

export async function sources(run: Run, step: Step): Promise<void> {
  const { registry, context } = run.container!;
  const given = (token: Token, value: unknown) =>
    bean({ name: token.name, provides: token, lazy: false, create: () => value });
  registry.add([
    given(builtIns.args, run.args),
    given(builtIns.banner, run.banner),
    given(builtIns.context, context),
    given(builtIns.environment, run.environment),
  ], { from: "Vernal", isListed: true, isAutomatic: true });
  registry.add(run.sources.filter(isRegistrable), {
    from: "the application's sources",
    isListed: true,
    isAutomatic: false,
  });
  await run.announce({ type: "contextLoaded", context }, run.invoker("contextLoaded", step));
}

export async function refresh(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  container.state = "refreshing";
  const linked = await prepareGraph(container, step);
  run.cancellation.check();
  await createSingletons(container, linked, step);
  await afterSingletons(container, run.invoker("singletons", step));
  container.step = undefined;
}

export async function lifecycles(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  await container.lifecycles.start(step);
  await container.emit({ type: "refreshed", context: container.context }, run.invoker("refreshed", step));
  run.cancellation.check();
  container.state = "running";
}

export async function started(run: Run, step: Step): Promise<void> {
  run.timeline.markStarted();
  logStarted(run);
  if (run.settings.keepAlive && !run.container!.closing) {
    const interval = setInterval(() => {}, 2 ** 30);
    run.cleanups.push(() => clearInterval(interval));
  }
  await run.announce({ type: "started", context: run.context }, run.invoker("started", step), {
    type: "liveness",
    state: "correct",
  });
  run.watchdog.ignoreTime(); // A runner may be a job that takes hours.
}

export async function runners(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  const nodes = container.closing ? [] : container.registry.find(RUNNER).filter(({ home }) => home === container.scope);
  for (const instance of nodes.map((node) => container.obtain(node))) {
    await run.call(instance.node.name, await settled(instance) as Callback<Arguments>, run.args, step, "runner");
  }
}

export async function ready(run: Run, step: Step): Promise<void> {
  const container = run.container!;
  if (container.closing) return;
  run.timeline.markReady();
  await run.announce({ type: "ready", context: run.context }, run.invoker("ready", step), {
    type: "readiness",
    state: "accepting-traffic",
  });
  warmUp(container);
}
