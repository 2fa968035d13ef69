import { within } from "../base/async.ts";
import { causesOf, isVernalError, messageOf } from "../base/errors.ts";
import { extensionsOf } from "../base/source.ts";
import type { FailureAnalysis } from "./extensions.ts";
import { sinkOf } from "./output.ts";
import type { Run } from "./run-state.ts";
import { StartupError } from "./startup-error.ts";
import { beanAround, placeOf } from "./watchdog.ts";

/**
 * Rolls back, settles the exit code, tells the listeners, reports and closes, in Spring Boot's order. Whatever goes
 * wrong on the way is logged, and never takes the place of `thrown`.
 */
export async function handleFailure(run: Run, thrown: unknown, phases: Promise<unknown>): Promise<StartupError> {
  const { container, timeline: { failure, isReady }, settings: { rollbackTimeout } } = run;
  const step = failure && failure.error === thrown ? failure.step : undefined;
  const invoke = (call: () => unknown) => run.attempt("Handling the failure", call);
  const ask = async <Answer>(kind: string, subjects: unknown[]) => {
    let answer: Answer | undefined;
    for (const callback of extensionsOf<(subject: unknown) => Answer>(run.sources, kind)) {
      for (const subject of subjects) if (!answer) await invoke(async () => answer = await callback(subject));
    }
    return answer;
  };

  if (!run.logging.isOpen) run.logging.open(sinkOf(run));
  run.watchdog.ignoreTime();
  run.cancellation.cancel(thrown);
  await unwind(run, thrown, phases, rollbackTimeout);

  const causes = causesOf(thrown);
  const carried = causes.map((error) => (error as { exitCode?: number } | null)?.exitCode).find(isExitCode);
  const exitCode = [await ask<number>("exitCodeMapper", [thrown]), carried].find(isExitCode);
  if (exitCode && container && container.state !== "loading") {
    await container.emit({ type: "exitCode", exitCode }, invoke);
  }
  if (!isReady) await run.announce({ type: "failed", error: thrown, context: run.context }, invoke);

  const bean = beanAround(step);
  const own = isVernalError(thrown) ? thrown : undefined;
  const analysis = await ask<FailureAnalysis>("failureAnalyzer", causes) ??
    (own &&
      {
        description: own.message + (bean && !own.code.endsWith("settings") ? `\n\nin ${placeOf(run, step!)}` : ""),
        action: own.action,
      });
  const { description, action } = analysis ??
    {
      description: `${step ? placeOf(run, step) : "The start"} failed: ${messageOf(thrown)}`,
      action: "Correct what threw this.",
    };
  const code = own?.code ?? (bean ? "bean-failed" : "startup-failed");
  const error = new StartupError(code, description, { action, cause: thrown, exitCode: exitCode ?? 1 });
  if (!await ask("exceptionReporter", [error])) {
    // Levels can silence a log, but not the reason that there is no application.
    run.logging.thresholds.set("vernal.failure", "error");
    run.logging.logger("vernal.failure").error(`Application failed to start (${code})`, {
      detail: `\nDescription:\n\n${description}\n\nAction:\n\n${action}\n`,
      error: !analysis && thrown instanceof Error ? thrown : undefined,
    });
  }
  await (container?.close() ?? run.release());
  return error;
}

/** Tells whatever is still starting to give up and waits a while for that. Before the refresh is over, it also rolls back. */
async function unwind({ container }: Run, reason: unknown, phases: Promise<unknown>, patience: number): Promise<void> {
  const scope = container?.state === "running" ? undefined : container?.scope;
  if (scope) scope.isClosed = true;
  for (const { cancellation } of scope?.open ?? []) cancellation.cancel(reason);
  await within<unknown>(patience, Promise.allSettled([phases, scope?.idle()]), () => {});
  if (scope) await container!.rollBack(0);
}

function isExitCode(code: unknown): code is number {
  return Number.isInteger(code) && code !== 0;
}
