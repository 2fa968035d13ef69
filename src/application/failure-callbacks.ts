// The application's own say in a failed start.
import type { Awaitable } from "../base/async.ts";
import { type Carried, extension, type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Ordered, Source } from "../base/source.ts";
import { type FailureAnalysis, type FailureCallbacks, failureCallbacks, HANDLING } from "./failure.ts";
import type { Services } from "./services.ts";
import type { StartupError } from "./startup-error.ts";

type AnswerPoint<Subject, Answer> = ExtensionPoint<(subject: Subject) => Awaitable<Answer>>;

const ON_FAILURE: Carried<(services: Services) => FailureCallbacks> = { point: failureCallbacks, value: callbacksIn };

const exitCodeMappers: AnswerPoint<unknown, number | undefined> = {
  kind: "exitCodeMapper",
  mayComeLate: true,
  carries: ON_FAILURE,
};

const failureAnalyzers: AnswerPoint<unknown, FailureAnalysis | undefined | void> = {
  kind: "failureAnalyzer",
  mayComeLate: true,
  carries: ON_FAILURE,
};

const exceptionReporters: AnswerPoint<StartupError, boolean | void> = {
  kind: "exceptionReporter",
  mayComeLate: true,
  carries: ON_FAILURE,
};

/**
 * Chooses the exit code for a failed start. The first code other than 0 wins, and beats an `exitCode` on the error.
 *
 * @example
 * ```ts
 * import { exitCodeMapper } from "vernal";
 *
 * export const usage = exitCodeMapper((error) => error instanceof RangeError ? 64 : undefined);
 * ```
 */
export function exitCodeMapper(map: (error: unknown) => Awaitable<number | undefined>, options?: Ordered): Source {
  return extension(exitCodeMappers, map, options);
}

/**
 * Explains a failure that it knows. It is offered what was thrown, then each cause of that.
 *
 * @example
 * ```ts
 * import { failureAnalyzer } from "vernal";
 *
 * export const refused = failureAnalyzer((error) => {
 *   if (`${error}`.includes("ECONNREFUSED")) return { description: "The database is down.", action: "Start it." };
 * });
 * ```
 */
export function failureAnalyzer(
  analyze: (error: unknown) => Awaitable<FailureAnalysis | undefined | void>,
  options?: Ordered,
): Source {
  return extension(failureAnalyzers, analyze, options);
}

/**
 * Reports a failed start. Return true to say that it is dealt with: later reporters and the log then stay silent.
 *
 * @example
 * ```ts
 * import { exceptionReporter } from "vernal";
 *
 * export const page = exceptionReporter((error) => console.error(`page the team: ${error.code}`));
 * ```
 */
export function exceptionReporter(
  report: (error: StartupError) => Awaitable<boolean | void>,
  options?: Ordered,
): Source {
  return extension(exceptionReporters, report, options);
}

function callbacksIn(services: Services): FailureCallbacks {
  return {
    exitCodeFor: (thrown) => firstAnswer(services, exitCodeMappers, [thrown]),
    analyze: (causes) => firstAnswer(services, failureAnalyzers, causes),
    report: (error) => firstAnswer(services, exceptionReporters, [error]),
  };
}

/** Offers each subject to each callback, until one has something to say. */
async function firstAnswer<Subject, Answer>(
  services: Services,
  point: AnswerPoint<Subject, Answer>,
  subjects: Subject[],
): Promise<Answer | undefined> {
  let answer: Answer | undefined;
  for (const callback of extensionsOf(point, services.sources)) {
    for (const subject of subjects) {
      await services.attempt(HANDLING, async () => answer = await callback(subject));
      if (answer) return answer;
    }
  }
}
