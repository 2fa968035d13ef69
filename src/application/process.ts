// What an application needs when it owns its process, and does without when a host hands it requests.
import { LONGEST_TIMER } from "../base/async.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import { addShutdownHook, type ShutdownHook } from "../host/shutdown-hook.ts";
import { runListeners } from "./callbacks.ts";
import { type Services, servicesOf } from "./services.ts";
import { shutdownHooks, type Watchdog } from "./watchdog.ts";

/** A shutdown hook and keep-alive. */
export function ownProcess(): Source[] {
  return [extension(shutdownHooks, hookShutdown), extension(runListeners, { started: keepAlive })];
}

function hookShutdown({ settings, timeline, host }: Services, watchdog: Watchdog): (() => void) | undefined {
  const { registerShutdownHook, webApplicationType } = settings.current;
  if (!(registerShutdownHook ?? webApplicationType !== "handler")) return undefined;
  const onShutdown: ShutdownHook = async (signal) => {
    if (timeline.isReady) {
      await watchdog.container?.context.close();
      return 0;
    }
    if (!signal) {
      unhook(); // The start is waiting for something that can never come, and the runtime will say so.
      return 1;
    }
    watchdog.abort(signal.name, signal.exitCode);
    await watchdog.ended;
    return signal.exitCode;
  };
  const unhook = addShutdownHook(onShutdown, host);
  return unhook;
}

function keepAlive({ context }: { context: Context }): void {
  const container = containerOf(context);
  const services = servicesOf(container);
  if (!services.settings.current.keepAlive || container.closing) return;
  const interval = setInterval(() => {}, LONGEST_TIMER);
  services.onRelease(() => clearInterval(interval));
}
