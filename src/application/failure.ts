import { within } from "../base/async.ts";
import { causesOf, type ErrorCode, isVernalError, messageOf } from "../base/errors.ts";
import { carriedTo, type ExtensionPoint } from "../base/extension.ts";
import type { Container } from "../context/container.ts";
import type { Invoke } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import { announce } from "./announce.ts";
import { openLoggingAnyway } from "./output.ts";
import type { Services } from "./services.ts";
import { StartupError } from "./startup-error.ts";
import { beanAround, beanStepAround, describeStep } from "./steps.ts";

/** What a failure report says. */
export interface FailureAnalysis {
  /** What went wrong. */
  readonly description: string;
  /** What to do about it. */
  readonly action: string;
}

/** The application's exit code mappers, failure analyzers and exception reporters. Each gives the first answer. */
export interface FailureCallbacks {
  exitCodeFor(thrown: unknown): Promise<number | undefined>;
  analyze(causes: unknown[]): Promise<FailureAnalysis | undefined | void>;
  report(error: StartupError): Promise<boolean | void>;
}

export const failureCallbacks: ExtensionPoint<(services: Services) => FailureCallbacks> = { kind: "failureCallbacks" };

export const HANDLING = "Handling the failure";

/** How far a failed start had come. */
interface Progress {
  /** Settles when the phases have given up, which after a timeout they may not have yet. */
  readonly phases: Promise<unknown>;
  readonly container: Container | undefined;
}

/**
 * Rolls back, settles the exit code, tells the listeners, reports and closes, in Spring Boot's order. Whatever goes
 * wrong on the way is logged, and never takes the place of `thrown`.
 */
export async function handleFailure(services: Services, thrown: unknown, progress: Progress): Promise<StartupError> {
  const { container } = progress;
  const { failure, isReady } = services.timeline;
  const step = failure && failure.error === thrown ? failure.step : undefined;
  const invoke: Invoke = (call) => services.attempt(HANDLING, call);
  if (!services.logging.isOpen) openLoggingAnyway(services);
  services.cancellation.cancel(thrown);
  await unwind(services, thrown, progress);

  const callbacks = carriedTo(failureCallbacks, services.sources)?.(services);
  const causes = causesOf(thrown);
  const ownCode = causes.map((error) => (error as { exitCode?: number } | null)?.exitCode).find(isExitCode);
  const exitCode = [await callbacks?.exitCodeFor(thrown), ownCode].find(isExitCode);
  if (exitCode && container && container.state !== "loading") {
    await container.emit({ type: "exitCode", exitCode }, invoke);
  }
  if (!isReady) await announce(services, { type: "failed", error: thrown, context: container?.context }, invoke);

  const analysis = await callbacks?.analyze(causes);
  const { code, ...standard } = diagnose(thrown, step, container);
  const { description, action } = analysis || standard;
  const error = new StartupError(code, description, { action, cause: thrown, exitCode: exitCode ?? 1 });
  const isUnexplained = !analysis && !isVernalError(thrown) && thrown instanceof Error;
  const isReported = await callbacks?.report(error);
  if (!isReported) logReport(services, error, isUnexplained ? thrown : undefined);

  await (container ? container.close() : services.release());
  return error;
}

/** What can be said with no analyzer's help. `step` is the innermost one that the failure came through. */
function diagnose(thrown: unknown, step?: Step, container?: Container): FailureAnalysis & { code: ErrorCode } {
  const place = step ? describeStep(step, container) : "The start";
  const bean = beanAround(step, container);
  const message = withCauses(thrown);
  if (isVernalError(thrown)) {
    const { code, action } = thrown;
    // An error in settings names its key and its file, which is place enough.
    return { code, action, description: bean && !bean.definition["~settings"] ? `${message}\n\nin ${place}` : message };
  }
  const description = `${place} failed: ${message}`;
  return {
    code: beanStepAround(step) ? "bean-failed" : "startup-failed",
    description,
    action: "Correct what threw this.",
  };
}

/** An error's message, then each of its causes that has something to add. */
function withCauses(thrown: unknown): string {
  return causesOf(thrown).map(messageOf)
    .reduce((text, message) => text.includes(message) ? text : `${text}\nCaused by: ${message}`);
}

/** Levels can silence a log, but not the reason that there is no application. */
function logReport({ logging }: Services, { code, message, action }: StartupError, error: Error | undefined): void {
  const detail = `\nDescription:\n\n${message}\n\nAction:\n\n${action}\n`;
  logging.thresholds.set("vernal.failure", "error");
  logging.logger("vernal.failure").error(`Application failed to start (${code})`, { detail, error });
}

/** Tells whatever is still starting to give up, and waits a while for that. Before the refresh is over, it also rolls back. */
async function unwind({ settings }: Services, reason: unknown, { phases, container }: Progress): Promise<void> {
  const scope = container?.state === "running" ? undefined : container?.scope;
  scope?.callOff(() => true, reason);
  await within(settings.rollbackTimeout, Promise.allSettled([phases, scope?.idle()]));
  await scope?.close(0);
}

function isExitCode(code: unknown): code is number {
  return Number.isInteger(code) && code !== 0;
}
