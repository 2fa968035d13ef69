import { prepareEnvironment } from "../../application/environment.ts";
import { openLogging } from "../../application/output.ts";
import type { Run } from "../../application/run-state.ts";
import { quote } from "../../base/errors.ts";
import { bindSettings } from "../../context/refresh.ts";
import { dependentsFirst } from "../../context/close-order.ts";
import { type Instance, settled } from "../../context/instance.ts";
import { acceptedProfiles } from "../../environment/environment.ts";
import { randomHex } from "../../environment/random.ts";
import type { Step } from "../../startup/timeline.ts";

/** Starts the clock again from `moment`, and sets aside the steps from before the checkpoint. */
export function restartTimeline({ timeline }: Run, moment: number): void {
  timeline.stepsBeforeCheckpoint = timeline.steps;
  timeline.steps = [];
  timeline.kind = "restored";
  timeline.processOrigin = moment;
  timeline.origin = timeline.now();
  timeline.startTime = Date.now();
  timeline.timeToStarted = timeline.timeToReady = timeline.uptime = undefined;
}

/** Reads the arguments, variables and files again. Returns why the beans cannot be kept, if they cannot. */
export async function rereadEnvironment(run: Run, step: Step): Promise<string | undefined> {
  const { environment, environment: { sources }, context, container } = run;
  const profiles = () => acceptedProfiles(environment).join(", ");
  const before = profiles();
  const added = [...sources.entries()].filter(([, source]) => !run.prepared.includes(source));
  await prepareEnvironment(run, step);
  for (const [index, source] of added) sources.splice(index, 0, source);
  run.applySettings();
  run.logging.thresholds.clear();
  run.logging.thresholds.set("root", "info");
  openLogging(run);
  Object.assign(context!, { id: `${context!.name}-${randomHex(run.host).slice(0, 8)}` });

  if (profiles() !== before) return `the profiles were [${before}] and are now [${profiles()}]`;
  for (const { name, matched, retest } of container!.registry.decisions?.all.values() ?? []) {
    if (await retest() !== matched) {
      return `the condition of ${quote(name)} ${matched ? "no longer holds" : "now holds"}`;
    }
  }
}

/** Closes the stale beans, dependents first, and makes them again. */
export async function rebuild({ container, log }: Run, stale: Set<Instance>, step: Step): Promise<void> {
  if (!stale.size) return;
  const { scope } = container!;
  const closing = dependentsFirst(stale);
  for (const instance of closing) await scope.release(instance);
  const nodes = closing.reverse().map(({ node }) => node).filter(({ definition }) => definition.scope !== "prototype");
  log.info(`Rebuilding what rests on changed configuration: ${nodes.map(({ name }) => name).join(", ")}`);
  container!.step = step;
  await bindSettings(container!, nodes);
  const instances = nodes.map((node) => scope.obtain(node));
  await Promise.all(instances.map(settled));
  container!.step = undefined;
  for (const { hooks } of instances) for (const { kind, call } of hooks) if (kind === "singletonsReady") await call();
}
