import { logStarted } from "../../application/output.ts";
import { checkpoints, launch, type Refreshed, refreshedRuns } from "../../application/run.ts";
import { type Awaitable, deferred, within } from "../../base/async.ts";
import { fail } from "../../base/errors.ts";
import { extension, extensionsOf } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { containerOf } from "../../context/container.ts";
import type { Context } from "../../context/context.ts";
import type { Instance } from "../../context/instance.ts";
import { Telling } from "./hooks.ts";
import { Recorder } from "./readings.ts";
import { rebuild, rereadEnvironment, restartTimeline } from "./restore.ts";
import { watchForChanges } from "./staleness.ts";

/** Takes the snapshot, and returns in each restored copy: with the clock's reading at the restore, if that is not now. */
export type Take = () => Awaitable<number | void>;

/** The sources that make a run pause for a snapshot after its singletons, before its lifecycles start. */
export function checkpointAtStart(take: Take): Source[] {
  const recorder = new Recorder();
  return [recorder.source(), extension(checkpoints, (run) => checkpointAndRestore(run, take, recorder))];
}

/**
 * Checkpoints a running application. It stops the lifecycles, tells the beans, and calls `take`, which is to return in
 * the restored process. Then it brings the beans up to date and starts the lifecycles again. Use the context that it
 * returns: if a profile or a condition has changed, that is a new one.
 *
 * @example
 * ```ts
 * import { run } from "vernal";
 * import { checkpoint } from "vernal/snapshot";
 *
 * await using context = await checkpoint(await run(), () => console.log("the host freezes the process here"));
 * console.log(context.startup.kind);
 * ```
 */
export async function checkpoint(context: Context, take: () => unknown): Promise<Context> {
  const container = containerOf(context);
  const { scope, availability: { readiness } } = container;
  const [run] = extensionsOf(refreshedRuns, container.surroundings.sources);
  if (!run || container.closing || run.isPaused || !scope.lifecycles.isRunning) {
    const problem = "Cannot take a checkpoint: the application is starting, closing, or in the middle of another";
    fail("checkpoint-failed", problem, "Take it while the application is running.");
  }
  const { services, watchdog } = run;
  const resume = async () => {
    if (!container.closing) await services.phase("lifecycles", (_, step) => scope.lifecycles.start(scope.open, step));
    if (!container.closing) await container.emit({ type: "readiness", state: readiness });
  };
  let wasTaken = false;
  const takeOnce = async () => {
    await take();
    wasTaken = true;
  };
  run.isPaused = true;
  try {
    await container.emit({ type: "readiness", state: "refusing-traffic" });
    await container.drain();
    await scope.lifecycles.stop();
    const replacement = await checkpointAndRestore(run, takeOnce);
    if (replacement) return replacement;
    await resume();
  } catch (error) {
    // A failed checkpoint leaves the application as it was. After a failed restore it is not whole, so it is closed.
    await (wasTaken ? context.close() : resume());
    throw error;
  } finally {
    run.isPaused = false;
    watchdog.ignoreTime();
  }
  services.timeline.markStarted();
  services.timeline.markReady();
  if (!container.closing) logStarted(services, context);
  return context;
}

/** CRaC's rules: hooks run in reverse before and forward after, all of them even if one throws, and a failure undoes it. */
async function checkpointAndRestore(run: Refreshed, take: Take, recorder?: Recorder): Promise<Context | undefined> {
  const { services, watchdog, container } = run;
  const tell = new Telling(container);
  await settle(run);
  await services.phase("checkpoint", async () => {
    await tell.listeners("checkpoint");
    await tell.beans("checkpoint");
  });
  const findStale = watchForChanges(run, recorder);
  let moment: number | void = undefined;
  watchdog.pause();
  if (!tell.hasFailed) await tell.attempt("the snapshot", async () => moment = await take());
  if (container.closing) return undefined;
  if (tell.hasFailed) {
    watchdog.watch();
    watchdog.ignoreTime();
    await tell.beans("restore");
    await tell.listeners("restore");
    throw tell.error("checkpoint");
  }

  await settle(run);
  restartTimeline(services.timeline, moment ?? services.timeline.now());
  const stale = await behindGate(run, () => sortOut(run, findStale));
  if (container.closing && !container.successor) return undefined;
  if (!stale) return await container.successor;
  await services.phase("restore", async (_, step) => {
    await step.measure("restore hooks", () => tell.beans("restore"));
    if (!tell.hasFailed && !container.closing) await rebuild(run, stale, step);
    if (!tell.hasFailed && !container.closing) await tell.listeners("restore");
    if (tell.hasFailed) throw tell.error("restore");
  });
}

/** Reads the configuration again and takes the stale beans out of use. If none can be kept, it begins a cold start. */
async function sortOut(run: Refreshed, findStale: () => Set<Instance>): Promise<Set<Instance> | undefined> {
  const { services, container } = run;
  const reason = await services.phase("environment", (_, step) => rereadEnvironment(run, step));
  if (container.closing) return undefined;
  if (reason) {
    services.log.warn(`Starting cold, not from the snapshot: ${reason}`);
    container.successor = container.context.close().then(() => startCold(run));
    return undefined;
  }
  const stale = findStale();
  for (const instance of stale) instance.markClosing();
  return stale;
}

/** Waits for the beans that are being made, though not for ever. */
function settle({ container: { scope }, services: { settings } }: Refreshed): Awaitable<void> {
  if (scope.busy.size) return within(settings.timeoutPerShutdownPhase, scope.idle());
}

/** Keeps those who ask for a bean waiting, so that none is made from a configuration that is half read. */
async function behindGate<T>({ container: { scope: { factory } } }: Refreshed, work: () => Promise<T>): Promise<T> {
  const gate = deferred();
  factory.restoreGate = gate.promise;
  try {
    return await work();
  } finally {
    factory.restoreGate = undefined;
    gate.resolve();
  }
}

function startCold({ services: { options } }: Refreshed): Promise<Context> {
  const noCheckpoint = extension(checkpoints, () => Promise.resolve(undefined), { order: 0 });
  return launch({ ...options, sources: [options.sources ?? [], noCheckpoint] });
}
