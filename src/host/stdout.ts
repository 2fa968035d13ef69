// The first use of `process.stdout` loads modules for milliseconds, so it is not touched needlessly.
import { ignore } from "../base/async.ts";
import { globals } from "./globals.ts";
import type { Runtime } from "./runtime.ts";

export function isTerminal(runtime: Runtime): boolean {
  if (runtime !== "node") return !!(globals.Deno?.stdout.isTerminal() ?? globals.Bun?.enableANSIColors);
  const { process } = globals;
  return process.getBuiltinModule("node:fs").fstatSync(1).isCharacterDevice() && !!process.stdout.isTTY;
}

/** Node's first `console.log` builds `process.stdout`. There it is used only if someone has wrapped it, as Lambda does. */
export function printer(runtime: Runtime): (text: string) => void {
  return (text) => {
    if (runtime !== "node" || !`${console.log}`.includes("[native code]") || isTerminal(runtime)) {
      return console.log(text);
    }
    // A slow reader is waited for, as on Deno and Bun. So nothing is left in a queue when the process ends.
    for (let rest = globals.Buffer.from(text + "\n"); rest.length;) {
      try {
        rest = rest.subarray(globals.process.getBuiltinModule("node:fs").writeSync(1, rest));
      } catch (error) {
        if ((error as { code?: string }).code !== "EAGAIN") return; // Nobody is reading.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1); // The pipe is full: sleep for a millisecond.
      }
    }
  };
}

/**
 * Gives Node's own streams, which `console.log` uses, the manners of Deno's and Bun's. By default they queue what a slow
 * reader has not taken, and end the process when the reader goes away.
 */
export function steadyStreams(): void {
  for (const stream of [globals.process.stdout, globals.process.stderr]) {
    stream.off("error", ignore).on("error", ignore);
    (stream as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(true);
  }
}

/** Resolves when Node's own streams have written what they have queued, or have lost their reader. */
export async function flushStreams(): Promise<void> {
  for (const stream of [globals.process.stdout, globals.process.stderr]) {
    if (stream.writableLength) await new Promise((resolve) => stream.once("error", resolve).write("", resolve));
  }
}
