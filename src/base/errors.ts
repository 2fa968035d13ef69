import { reachable } from "./reachable.ts";

/** What went wrong, as a word a program can test. `docs/errors.md` gives the fix for each. */
export type ErrorCode =
  | "aborted"
  | "ambiguous-bean"
  | "bean-cycle"
  | "bean-failed"
  | "bean-not-created"
  | "checkpoint-failed"
  | "circular-placeholder"
  | "config-not-found"
  | "config-unreadable"
  | "context-closed"
  | "duplicate-bean"
  | "duplicate-key"
  | "inactive-config-access"
  | "invalid-argument"
  | "invalid-config-location"
  | "invalid-config-property"
  | "invalid-manifest"
  | "invalid-profile"
  | "invalid-profile-expression"
  | "invalid-settings"
  | "invalid-source"
  | "limit-exceeded"
  | "listen-failed"
  | "missing-bean"
  | "missing-key"
  | "missing-message"
  | "port-in-use"
  | "scope-mismatch"
  | "startup-failed"
  | "startup-timeout"
  | "syntax"
  | "unresolved-placeholder";

/**
 * An error of Vernal's own: the message says what failed and where, and `action` says what to do.
 *
 * @example
 * ```ts
 * import { run, VernalError } from "vernal";
 *
 * await using context = await run({ defaults: { url: "${missing}" } });
 * try {
 *   context.environment.get("url");
 * } catch (error) {
 *   if (error instanceof VernalError) console.log(error.code, error.action);
 * }
 * ```
 */
export class VernalError extends Error {
  override name = "VernalError";
  /** The kind of failure. */
  readonly code: ErrorCode;
  /** What to do about it. */
  readonly action: string;

  /** Makes an error that a failure report prints as its Description and Action. */
  constructor(code: ErrorCode, message: string, options: { action: string; cause?: unknown }) {
    super(message, options);
    this.code = code;
    this.action = options.action;
  }
}

/** Throws a {@linkcode VernalError}. */
export function fail(code: ErrorCode, message: string, action: string): never {
  throw new VernalError(code, message, { action });
}

/** Tests by shape, because a starter may have its own copy of this class. */
export function isVernalError(error: unknown): error is VernalError {
  return error instanceof Error && "code" in error && "action" in error;
}

/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message;
  try {
    return String((thrown as Error | undefined)?.message ?? thrown);
  } catch {
    return "a value that cannot be printed";
  }
}

/** What was thrown, then its cause or the errors that it aggregates, then theirs. */
export function causesOf(thrown: unknown): unknown[] {
  return [...reachable([thrown], innerErrorsOf)];
}

function innerErrorsOf(error: unknown): unknown[] {
  const cause = error instanceof Error && error.cause !== undefined ? [error.cause] : [];
  return error instanceof AggregateError ? [...cause, ...error.errors] : cause;
}

/** A place in a file, such as `application.yaml:7`. Not every format gives lines. */
export function placeIn(path: string, line: number | undefined): string {
  return line ? `${path}:${line}` : path;
}

/** Puts a user's text in quotes, with line breaks and quotes escaped. */
export function quote(text: string): string {
  return JSON.stringify(text);
}

/** Items for the end of a message, each on a line of its own. */
export function bullets(items: readonly string[]): string {
  return items.map((item) => `\n  - ${item}`).join("");
}
