import process from "node:process";
import { parseArgs, type ParseArgsConfig } from "node:util";
import { messageOf } from "../base/errors.ts";
import { printable } from "../logging/formats.ts";

export const VERSION = "0.1.0";

/** One of the things that `vernal` does. */
export interface Command {
  readonly help: string;
  /** Returns the exit code, if that is not 0. */
  run(args: string[]): Promise<number | void>;
}

/** A failure that the user can mend. Exit code 1 is for a failed job, and 2 for a wrong command line. */
export class CommandError extends Error {
  readonly action: string | undefined;
  readonly exitCode: number;

  constructor(message: string, action?: string, exitCode = 1) {
    super(message);
    this.action = action;
    this.exitCode = exitCode;
  }
}

export function usageError(message: string): CommandError {
  return new CommandError(message, "Run the command with --help to see its options.", 2);
}

/** What follows `--` is the application's. */
export function splitArguments(argv: string[]): [own: string[], passed: string[]] {
  const end = argv.indexOf("--");
  return end < 0 ? [argv, []] : [argv.slice(0, end), argv.slice(end + 1)];
}

type Options = NonNullable<ParseArgsConfig["options"]>;

export function parseFlags<const O extends Options>(
  args: string[],
  options: O,
  maxPositionals = 0,
): ReturnType<typeof parseArgs<{ options: O; allowPositionals: true }>> {
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw usageError((error as Error).message.split(". To specify")[0]);
  }
  if (parsed.positionals.length > maxPositionals) {
    throw usageError(`Unexpected argument "${parsed.positionals[maxPositionals]}"`);
  }
  return parsed;
}

export function say(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Notes go to stderr, so that stdout stays fit for a pipe. */
export function note(text: string): void {
  process.stderr.write(`${text.split("\n").map(printable).join("\n")}\n`);
}

export function warn(text: string): void {
  note(`warning: ${text}`);
}

/** Does a job and gives its exit code. An error is printed as its cause and its fix, with no stack. */
export async function reported(job: () => Promise<number>): Promise<number> {
  try {
    return await job();
  } catch (error) {
    const { action, exitCode = 1 } = (error ?? {}) as Partial<CommandError>;
    note(`error: ${messageOf(error)}${action ? `\n\n${action}` : ""}`);
    return exitCode;
  }
}

/** An application's modules may have left timers running, so the process is ended once its output is out. */
export function exitOnceFlushed(code: number): void {
  process.exitCode = code;
  process.stdout.write("", () => process.stderr.write("", () => process.exit()));
}
