import process from "node:process";

/** Set for the application's own process alone. Its threads and forks inherit the gate, and must pass straight through. */
export const GATED = "VERNAL_DEV_GATED";

/**
 * The text of a module that runs before the entry: it loads `modules`, and waits for a line on its standard input.
 * An application whose `vernal dev` has been killed stops too.
 */
export function gateFor(modules: readonly string[]): string {
  return `import process from "node:process";
import { clearInterval, setInterval } from "node:timers";
if (process.env.${GATED}) {
  delete process.env.${GATED};
  await Promise.allSettled(${JSON.stringify(modules)}.map((module) => import(module)));
  // Node loads its fetch classes when one is first used.
  if (process.release.name === "node" && !globalThis.Deno) new Response();
  if (!await new Promise((resolve) => process.stdin.once("data", resolve).once("end", resolve))) process.exit();
  const watch = setInterval(() => {
    try {
      process.kill(${process.pid}, 0);
    } catch {
      clearInterval(watch);
      process.kill(process.pid, "SIGTERM");
    }
  }, 1000);
  watch.unref();
}
`;
}
