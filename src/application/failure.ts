import { within } from "../base/async.ts";
import { causesOf, type ErrorCode, isVernalError, messageOf } from "../base/errors.ts";
import { extensionsOf } from "../base/source.ts";
import type { Step } from "../startup/timeline.ts";
import type { FailureAnalysis } from "./extensions.ts";
import { openLoggingAnyway } from "./output.ts";
import type { Run } from "./run-state.ts";
import { StartupError } from "./startup-error.ts";
import { beanAround, placeOf } from "./watchdog.ts";

const HANDLING = "Handling the failure";

/**
 * Rolls back, settles the exit code, tells the listeners, reports and closes, in Spring Boot's order. Whatever goes
 * wrong on the way is logged, and never takes the place of `thrown`.
 */
export async function handleFailure(run: Run, thrown: unknown, phases: Promise<unknown>): Promise<StartupError> {
  const { container, timeline: { failure, isReady } } = run;
  const step = failure && failure.error === thrown ? failure.step : undefined;
  const invoke = (call: () => unknown) => run.attempt(HANDLING, call);
  if (!run.logging.isOpen) openLoggingAnyway(run);
  run.watchdog.ignoreTime();
  run.cancellation.cancel(thrown);
  await unwind(run, thrown, phases);

  const causes = causesOf(thrown);
  const carried = causes.map((error) => (error as { exitCode?: number } | null)?.exitCode).find(isExitCode);
  const exitCode = [await ask<number>(run, "exitCodeMapper", [thrown]), carried].find(isExitCode);
  const canPublish = container && container.state !== "loading";
  if (exitCode && canPublish) await container.emit({ type: "exitCode", exitCode }, invoke);
  if (!isReady) await run.announce({ type: "failed", error: thrown, context: run.context }, invoke);

  const analysis = await ask<FailureAnalysis>(run, "failureAnalyzer", causes);
  const { code, ...standard } = diagnose(run, thrown, step);
  const { description, action } = analysis ?? standard;
  const error = new StartupError(code, description, { action, cause: thrown, exitCode: exitCode ?? 1 });
  const isUnexplained = !analysis && !isVernalError(thrown) && thrown instanceof Error;
  if (!await ask(run, "exceptionReporter", [error])) logReport(run, error, isUnexplained ? thrown : undefined);

  await (container?.close() ?? run.release());
  return error;
}

/** The first answer that a source of this kind gives about any of the subjects. */
async function ask<Answer>(run: Run, kind: string, subjects: unknown[]): Promise<Answer | undefined> {
  let answer: Answer | undefined;
  for (const callback of extensionsOf<(subject: unknown) => Answer>(run.sources, kind)) {
    for (const subject of subjects) {
      if (!answer) {
        await run.attempt(HANDLING, async () => answer = await callback(subject));
      }
    }
  }
  return answer;
}

/** What can be said with no analyzer's help. `step` is the innermost one that the failure came through. */
function diagnose(run: Run, thrown: unknown, step: Step | undefined): FailureAnalysis & { code: ErrorCode } {
  const place = step ? placeOf(run, step) : "The start";
  const bean = beanAround(step);
  if (isVernalError(thrown)) {
    const { code, message, action } = thrown;
    return { code, action, description: bean && !bean.startsWith("settings(") ? `${message}\n\nin ${place}` : message };
  }
  const description = `${place} failed: ${messageOf(thrown)}`;
  return { code: bean ? "bean-failed" : "startup-failed", description, action: "Correct what threw this." };
}

/** Levels can silence a log, but not the reason that there is no application. */
function logReport({ logging }: Run, { code, message, action }: StartupError, error: Error | undefined): void {
  const detail = `\nDescription:\n\n${message}\n\nAction:\n\n${action}\n`;
  logging.thresholds.set("vernal.failure", "error");
  logging.logger("vernal.failure").error(`Application failed to start (${code})`, { detail, error });
}

/** Tells whatever is still starting to give up and waits a while for that. Before the refresh is over, it also rolls back. */
async function unwind({ container, settings }: Run, reason: unknown, phases: Promise<unknown>): Promise<void> {
  const scope = container?.state === "running" ? undefined : container?.scope;
  if (scope) scope.isClosed = true;
  for (const { cancellation } of scope?.open ?? []) cancellation.cancel(reason);
  await within<unknown>(settings.rollbackTimeout, Promise.allSettled([phases, scope?.idle()]), () => {});
  if (scope) await container!.rollBack(0);
}

function isExitCode(code: unknown): code is number {
  return Number.isInteger(code) && code !== 0;
}
