// What an application needs when it owns its process, and does without when a host hands it requests.
import { extension, type Source } from "../base/source.ts";
import { addShutdownHook, type ShutdownHook } from "../host/shutdown-hook.ts";
import type { ProcessOwner, Run } from "./run-state.ts";
import { addServer } from "./server.ts";

/** A server for the routes, a shutdown hook and keep-alive. */
export function ownProcess(): Source {
  return extension<ProcessOwner>("process", { addServer, hookShutdown, keepAlive });
}

function hookShutdown(run: Run): (() => void) | undefined {
  const { registerShutdownHook, webApplicationType } = run.settings;
  if (!(registerShutdownHook ?? webApplicationType !== "handler")) return undefined;
  const onShutdown: ShutdownHook = async (signal) => {
    if (run.timeline.isReady) {
      await run.context!.close();
      return 0;
    }
    if (!signal) {
      unhook(); // The start is waiting for something that can never come, and the runtime will say so.
      return 1;
    }
    run.watchdog.abort(signal.name, signal.exitCode);
    await run.watchdog.outcome?.catch(() => {});
    return signal.exitCode;
  };
  const unhook = addShutdownHook(onShutdown, run.host);
  return unhook;
}

function keepAlive({ settings, container, cleanups }: Run): void {
  if (!settings.keepAlive || container!.closing) return;
  const interval = setInterval(() => {}, 2 ** 30);
  cleanups.push(() => clearInterval(interval));
}
