import { LONGEST_TIMER, timer } from "../base/async.ts";
import { detectRuntime, globals, isGranted } from "./globals.ts";
import type { Runtime } from "./runtime.ts";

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
  const host: Host = {
    runtime,
    now: () => performance.now(),
    timer,
    args: () => [],
    env: () => ({}),
    pid: () => undefined,
    print: (text) => console.log(text),
    isTerminal: () => false,
    random: (bytes) => crypto.getRandomValues(bytes),
    exit() {},
  };
  if (runtime === "deno") return { ...host, ...denoHost() };
  return runtime === "node" || runtime === "bun" ? { ...host, ...processHost() } : host;
}

function denoHost(): Partial<Host> {
  const deno = globals.Deno!;
  const lookUp = (variable: string) =>
    /^[^=\0]+$/.test(variable) && isGranted({ name: "env", variable }) ? deno.env.get(variable) : undefined;
  return {
    // Deno's first setTimeout loads its Node timers, which takes over ten milliseconds. This signal's timer does not.
    timer(milliseconds, callback) {
      const signal = AbortSignal.timeout(Math.max(0, Math.min(milliseconds, LONGEST_TIMER)));
      signal.addEventListener("abort", callback);
      return () => signal.removeEventListener("abort", callback);
    },
    args: () => deno.args,
    env: () => isGranted({ name: "env" }) ? deno.env.toObject() : lookUp,
    pid: () => deno.pid,
    isTerminal: () => deno.stdout.isTerminal(),
    exit: (code) => deno.exit(code),
  };
}

// The first use of `performance` or `process.stdout` loads modules for milliseconds, so neither is touched needlessly.
function processHost(): Partial<Host> {
  const { process, Bun } = globals;
  const fs = () => process.getBuiltinModule("node:fs");
  let backedUp = false;
  const isTerminal = () => Bun?.enableANSIColors ?? (fs().fstatSync(1).isCharacterDevice() && !!process.stdout.isTTY);
  return {
    now: () => process.uptime() * 1000,
    args: () => process.argv.slice(2),
    env: () => process.env,
    pid: () => process.pid,
    isTerminal,
    exit: (code) => process.exit(code),
    print(text) {
      // Node's first console.log builds process.stdout. Go through it only if someone has wrapped it, as Lambda does.
      if (Bun || !`${console.log}`.includes("[native code]") || isTerminal()) return console.log(text);
      const line = text + "\n";
      let written = 0;
      try {
        if (!backedUp) written = fs().writeSync(1, line);
      } catch (error) {
        if ((error as { code?: string }).code !== "EAGAIN") return; // Nobody is reading.
      }
      if (written === globals.Buffer.byteLength(line)) return;
      backedUp = true; // The pipe is full: from here on the stream queues lines and keeps their order.
      process.stdout.write(globals.Buffer.from(line).subarray(written));
    },
  };
}
