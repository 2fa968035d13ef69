// The first use of `process.stdout` loads modules for milliseconds, so it is not touched needlessly.
import { globals } from "./globals.ts";
import type { Runtime } from "./runtime.ts";

export function isTerminal(runtime: Runtime): boolean {
  if (runtime !== "node") return !!(globals.Deno?.stdout.isTerminal() ?? globals.Bun?.enableANSIColors);
  const { process } = globals;
  return process.getBuiltinModule("node:fs").fstatSync(1).isCharacterDevice() && !!process.stdout.isTTY;
}

/** Node's first `console.log` builds `process.stdout`. There it is used only if someone has wrapped it, as Lambda does. */
export function printer(runtime: Runtime): (text: string) => void {
  let isBackedUp = false;
  return (text) => {
    if (runtime !== "node" || !`${console.log}`.includes("[native code]") || isTerminal(runtime)) {
      return console.log(text);
    }
    const { process, Buffer } = globals;
    const line = text + "\n";
    let written = 0;
    try {
      if (!isBackedUp) written = process.getBuiltinModule("node:fs").writeSync(1, line);
    } catch (error) {
      if ((error as { code?: string }).code !== "EAGAIN") return; // Nobody is reading.
    }
    if (written === Buffer.byteLength(line)) return;
    isBackedUp = true; // The pipe is full: from here on the stream queues lines and keeps their order.
    process.stdout.write(Buffer.from(line).subarray(written));
  };
}
