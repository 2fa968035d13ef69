import { prepareEnvironment } from "../../application/environment.ts";
import { openLogging } from "../../application/output.ts";
import type { Refreshed } from "../../application/run.ts";
import { quote } from "../../base/errors.ts";
import { inCreationOrder, retire } from "../../context/close-order.ts";
import type { Instance } from "../../context/instance.ts";
import { isSingleton } from "../../context/node.ts";
import { bindSettings, createAll } from "../../context/refresh.ts";
import { acceptedProfiles } from "../../environment/environment.ts";
import { randomHex } from "../../environment/random.ts";
import type { Step, Timeline } from "../../startup/timeline.ts";

/** Starts the clock again from `moment`, and sets aside the steps from before the checkpoint. */
export function restartTimeline(timeline: Timeline, moment: number): void {
  timeline.stepsBeforeCheckpoint = timeline.steps;
  timeline.steps = [];
  timeline.kind = "restored";
  timeline.processOrigin = moment;
  timeline.origin = timeline.now();
  timeline.startTime = Date.now();
  timeline.timeToStarted = timeline.timeToReady = timeline.uptime = undefined;
}

/** Reads the arguments, variables and files again. Returns why the beans cannot be kept, if they cannot. */
export async function rereadEnvironment(run: Refreshed, step: Step): Promise<string | undefined> {
  const { services, watchdog, container: { context, registry } } = run;
  const { environment, logging, host } = services;
  const profiles = () => acceptedProfiles(environment).join(", ");
  const before = profiles();
  const added = [...environment.sources.entries()].filter(([, layer]) => !run.layers.includes(layer));
  run.layers = await prepareEnvironment(services, step, watchdog);
  for (const [index, layer] of added) environment.sources.splice(index, 0, layer);
  services.reloadSettings();
  watchdog.watch();
  logging.thresholds.clear();
  logging.thresholds.set("root", "info");
  openLogging(services);
  Object.assign(context, { id: `${context.name}-${randomHex(host).slice(0, 8)}` });

  if (profiles() !== before) return `the profiles were [${before}] and are now [${profiles()}]`;
  for (const { name, matched, retest } of registry.decisions.values()) {
    if (await retest() !== matched) {
      return `the condition of ${quote(name)} ${matched ? "no longer holds" : "now holds"}`;
    }
  }
}

/** Closes the stale beans, dependents first, and makes the singletons among them again as the start made them. */
export async function rebuild({ container, services }: Refreshed, stale: Set<Instance>, step: Step): Promise<void> {
  if (!stale.size) return;
  const { scope } = container;
  const singletons = inCreationOrder(stale).filter(({ node }) => isSingleton(node));
  const nodes = singletons.filter(({ home }) => home === scope).map(({ node }) => node);
  await retire(stale);
  services.log.info(`Rebuilding what rests on changed configuration: ${nodes.map(({ name }) => name).join(", ")}`);
  scope.factory.phase = step;
  scope.lifecycles.expectSingletons();
  await bindSettings(container, nodes);
  await createAll(container, nodes);
  await scope.lifecycles.announceSingletons(scope.open, (call) => call());
  for (const { home, node } of singletons) if (home !== scope) await home.obtain(node).whenReady(); // In child contexts.
}
