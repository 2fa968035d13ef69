import { LONGEST_TIMER, timer } from "../base/async.ts";
import { detectRuntime, globals, isGranted } from "./globals.ts";
import type { Runtime } from "./runtime.ts";
import { isTerminal, printer } from "./stdout.ts";

/** Variables by name. Where they cannot be listed, a function that looks one up. */
export type Variables = Readonly<Record<string, string | undefined>> | ((name: string) => string | undefined);

/** What a run asks of the machine. Pass any part of it as the `host` option, a clock for instance. */
export interface Host {
  /** Which runtime this is. */
  readonly runtime: Runtime;
  /** Milliseconds since the process began. */
  now(): number;
  /** Calls `callback` after a time, and returns what cancels that. */
  timer(milliseconds: number, callback: () => void): () => void;
  /** The process's arguments, without the program's own name. */
  args(): readonly string[];
  /** The process's variables. */
  env(): Variables;
  /** The process's id, where there is one. */
  pid(): number | undefined;
  /** Prints a line of output. */
  print(text: string): void;
  /** Whether that output goes to a terminal. */
  isTerminal(): boolean;
  /** Fills `bytes` with secure random values. */
  random(bytes: Uint8Array<ArrayBuffer>): void;
  /** Ends the process. */
  exit(code: number): void;
}

/** The host that this code is running on. */
export function currentHost(): Host {
  const runtime = detectRuntime();
  const deno = globals.Deno;
  const process = runtime === "node" || runtime === "bun" ? globals.process : undefined;
  return {
    runtime,
    // Node loads `performance` on its first use, which takes milliseconds.
    now: runtime === "node" ? () => process!.uptime() * 1000 : performance.now.bind(performance),
    timer: deno ? denoTimer : timer,
    args: () => deno?.args ?? process?.argv.slice(2) ?? [],
    env: () => deno ? isGranted({ name: "env" }) ? deno.env.toObject() : denoVariable : process?.env ?? {},
    pid: () => (deno ?? process)?.pid,
    print: printer(runtime),
    isTerminal: () => isTerminal(runtime),
    random: (bytes) => crypto.getRandomValues(bytes),
    exit: (code) => (deno ?? process)?.exit(code),
  };
}

/** Deno's first setTimeout loads its Node timers, which takes over ten milliseconds. This signal's timer does not. */
function denoTimer(milliseconds: number, callback: () => void): () => void {
  const signal = AbortSignal.timeout(Math.max(0, Math.min(milliseconds, LONGEST_TIMER)));
  signal.addEventListener("abort", callback);
  return () => signal.removeEventListener("abort", callback);
}

function denoVariable(variable: string): string | undefined {
  return /^[^=\0]+$/.test(variable) && isGranted({ name: "env", variable })
    ? globals.Deno!.env.get(variable)
    : undefined;
}
