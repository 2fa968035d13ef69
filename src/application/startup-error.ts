import type { Awaitable } from "../base/async.ts";
import { type ErrorCode, VernalError } from "../base/errors.ts";
import { extension, type ExtensionPoint } from "../base/extension.ts";
import type { Ordered, Source } from "../base/source.ts";

/**
 * Why a start failed. Its `message` and `action` are the report's Description and Action; `cause` is what was thrown.
 *
 * @example
 * ```ts
 * import { run, StartupError } from "vernal";
 *
 * try {
 *   await run({ args: ["--=oops"] });
 * } catch (error) {
 *   if (error instanceof StartupError) console.log(error.code, error.exitCode);
 * }
 * ```
 */
export class StartupError extends VernalError {
  override name = "StartupError";
  /** What `main` ends the process with. */
  readonly exitCode: number;

  /** Vernal makes these; you catch them. */
  constructor(code: ErrorCode, message: string, options: { action: string; cause: unknown; exitCode: number }) {
    super(code, message, options);
    this.exitCode = options.exitCode;
  }
}

export const exceptionReporters: ExtensionPoint<(error: StartupError) => Awaitable<boolean | void>> = {
  kind: "exceptionReporter",
  mayComeLate: true,
};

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
