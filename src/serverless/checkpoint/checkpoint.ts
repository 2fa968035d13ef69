import { logStarted } from "../../application/output.ts";
import type { Run } from "../../application/run-state.ts";
import { type Checkpoint, launch } from "../../application/run.ts";
import type { Awaitable } from "../../base/async.ts";
import { isVernalError, messageOf, quote, VernalError } from "../../base/errors.ts";
import { extension, type Source } from "../../base/source.ts";
import type { Context } from "../../context/context.ts";
import { inCreationOrder, type Instance } from "../../context/instance.ts";
import { rebuild, rereadEnvironment, restartTimeline } from "./restore.ts";
import { type Readings, recordReadings, watchForChanges } from "./staleness.ts";

/** Takes the snapshot, and returns in each restored copy: with the clock's reading at the restore, if that is not now. */
export type Take = () => Awaitable<number | void>;

/** The sources that make a run pause for a snapshot after its singletons, before its lifecycles start. */
export function checkpointAtStart(take: Take): Source[] {
  const readings: Readings = new Map();
  return [
    recordReadings(readings),
    extension<Checkpoint>("checkpoint", (run) => checkpointAndRestore(run, take, readings)),
  ];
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
  const container = context["~container"];
  const run = container.run as Run;
  const { readiness } = container.availability;
  const resume = async () => {
    await run.phase("lifecycles", (_, step) => container.lifecycles.start(step));
    await container.emit({ type: "readiness", state: readiness });
  };
  let wasTaken = false;
  await container.emit({ type: "readiness", state: "refusing-traffic" });
  await container.lifecycles.stop();
  try {
    const replacement = await checkpointAndRestore(run, async () => void (await take(), wasTaken = true), new Map());
    if (replacement) return replacement;
    await resume();
  } catch (error) {
    // A failed checkpoint leaves the application as it was. After a failed restore it is not whole, so it is closed.
    await (wasTaken ? context.close() : resume());
    throw error;
  } finally {
    run.watchdog.ignoreTime();
  }
  run.timeline.markStarted();
  run.timeline.markReady();
  logStarted(run);
  return context;
}

/** CRaC's rules: hooks run in reverse before and forward after, all of them even if one throws, and a failure undoes it. */
async function checkpointAndRestore(run: Run, take: Take, readings: Readings): Promise<Context | undefined> {
  const container = run.container!;
  const context = run.context!;
  const { scope } = container;
  const failures: Failure[] = [];
  const attempt = (who: string) => async (call: () => unknown) => {
    try {
      await call();
    } catch (error) {
      failures.push({ who, error });
    }
  };
  const tell = async (kind: "checkpoint" | "restore", instances: Iterable<Instance>) => {
    const hooks = inCreationOrder(instances)
      .flatMap(({ node, hooks }) =>
        hooks.filter((hook) => hook.kind === kind).map(({ call }) => ({ name: node.name, call }))
      );
    for (const { name, call } of kind === "restore" ? hooks : hooks.reverse()) {
      await attempt(`bean ${quote(name)}`)(call);
    }
  };

  await scope.idle();
  await run.phase("checkpoint", async () => {
    await container.emit({ type: "checkpoint", context }, attempt("a listener"));
    await tell("checkpoint", scope.open);
  });
  const findStale = watchForChanges(container, run, readings);
  let moment: number | void = undefined;
  run.watchdog.pause();
  if (!failures.length) await attempt("the snapshot")(async () => moment = await take());
  if (failures.length) {
    run.watchdog.watch();
    run.watchdog.ignoreTime();
    await tell("restore", scope.open);
    await container.emit({ type: "restore", context }, attempt("a listener"));
    throw gathered("checkpoint", failures);
  }

  restartTimeline(run, moment ?? run.timeline.now());
  const reason = await run.phase("environment", rereadEnvironment);
  if (reason) {
    run.log.warn(`Starting cold, not from the snapshot: ${reason}`);
    await context.close();
    return await startCold(run, readings);
  }
  await run.phase("restore", async (_, step) => {
    const stale = findStale();
    await step.measure(
      "restore hooks",
      () => tell("restore", [...scope.open].filter((instance) => !stale.has(instance))),
    );
    if (!failures.length) await rebuild(run, stale, step);
    if (!failures.length) await container.emit({ type: "restore", context }, attempt("a listener"));
    if (failures.length) throw gathered("restore", failures);
  });
}

function startCold(run: Run, readings: Readings): Promise<Context> {
  return launch({
    ...run.options,
    sources: [
      run.options.sources ?? [],
      extension<Checkpoint>("checkpoint", () => Promise.resolve(void readings.clear()), { order: 0 }),
    ],
  });
}

interface Failure {
  readonly who: string;
  readonly error: unknown;
}

function gathered(what: string, failures: Failure[]): VernalError {
  const errors = failures.map(({ error }) => error);
  const lines = failures.map(({ who, error }) => `\n  - ${who}: ${messageOf(error)}`);
  return new VernalError("checkpoint-failed", `The ${what} failed in:${lines.join("")}`, {
    action: errors.find(isVernalError)?.action ?? "Correct what threw.",
    cause: new AggregateError(errors),
  });
}
