import { type ErrorCode, VernalError } from "../base/errors.ts";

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
