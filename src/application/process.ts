// What an application needs when it owns its process, and does without when a host hands it requests.
import { ignore, LONGEST_TIMER } from "../base/async.ts";
import { causesOf } from "../base/errors.ts";
import { extension } from "../base/extension.ts";
import type { Sources } from "../base/source.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import { addCrashListener, type CrashListener } from "../host/crashes.ts";
import { detectRuntime, globals } from "../host/globals.ts";
import { addShutdownHook, type ShutdownHook, stopProcess } from "../host/shutdown-hook.ts";
import { flushStreams, steadyStreams } from "../host/stdout.ts";
import { runListeners } from "./announce.ts";
import { type ApplicationOptions, withOverrides } from "./options.ts";
import type { Application } from "./run.ts";
import { type Services, servicesOf } from "./services.ts";
import { type HookShutdown, shutdownHooks, type Watchdog } from "./watchdog.ts";

/** Adds `sources`, a shutdown hook and keep-alive. Its `main` also answers for errors that nothing else catches. */
export function inOwnProcess(application: Application, sources: Sources): Application {
  const complete = (hook: HookShutdown, overrides: ApplicationOptions = {}) => {
    const listener = extension(runListeners, { started: keepAlive, failed: nameRefusingAddress });
    return withOverrides(overrides, { sources: [extension(shutdownHooks, hook), listener, sources] });
  };
  return {
    run: (overrides) => application.run(complete(hookShutdown, overrides)),
    async main(overrides) {
      const context = await application.main(complete(hookShutdownAndCrashes, overrides));
      // Building Node's streams takes a moment, which the start should not pay for.
      if (detectRuntime() === "node") {
        globals.process.getBuiltinModule("node:timers").setImmediate(steadyStreams).unref();
      }
      return context;
    },
  };
}

function hookShutdown(services: Services, watchdog: Watchdog): (() => void) | undefined {
  const { settings, timeline, host } = services;
  const { registerShutdownHook, webApplicationType } = settings;
  if (!(registerShutdownHook ?? webApplicationType !== "handler")) return undefined;
  const onShutdown: ShutdownHook = async (reason) => {
    const { isReady } = timeline;
    if (isReady) {
      await watchdog.container?.context.close();
    } else if (reason) {
      watchdog.abort(reason.name, reason.exitCode);
      await watchdog.outcome?.catch(ignore);
    } else {
      unhook(); // The start is waiting for something that can never come, and the runtime will say so.
      return 1;
    }
    if (reason && host.runtime === "node") await services.attempt("Writing the last output", flushStreams);
    return isReady ? 0 : reason!.exitCode;
  };
  const unhook = addShutdownHook(onShutdown, host);
  return unhook;
}

function hookShutdownAndCrashes(services: Services, watchdog: Watchdog): (() => void) | undefined {
  const { host, logging } = services;
  if (host.runtime === "workerd" || host.runtime === "other") return undefined;
  if (host.runtime === "node") services.onRelease(flushStreams); // After a failed start, `main` exits at once.
  const unhookShutdown = hookShutdown(services, watchdog);
  if (!unhookShutdown) return undefined;
  const onCrash: CrashListener = (error, kind) => {
    logging.thresholds.set("vernal.failure", "error"); // As for a failed start, no level can silence it.
    logging.logger("vernal.failure").error(`Stopping after ${kind}`, { error: error || `${error}` });
    if (watchdog.container) watchdog.container.availability.liveness = "broken";
    stopProcess(host, { name: kind, exitCode: 1, isFailure: true });
  };
  const unhookCrashes = addCrashListener(onCrash);
  return () => {
    unhookCrashes();
    unhookShutdown();
  };
}

/** When Bun's `fetch` cannot connect, its message leaves out where to. Only the host is added: a URL may hold secrets. */
function nameRefusingAddress({ error: thrown }: { error: unknown }): void {
  for (const error of causesOf(thrown)) {
    if (!(error instanceof Error && "syscall" in error && "path" in error) || !URL.canParse(`${error.path}`)) continue;
    const { host } = new URL(`${error.path}`);
    if (!error.message.includes(host)) Reflect.set(error, "message", `${error.message} (${host})`);
  }
}

function keepAlive({ context }: { context: Context }): void {
  const container = containerOf(context);
  const services = servicesOf(container);
  if (!services.settings.keepAlive || container.closing) return;
  const interval = setInterval(() => {}, LONGEST_TIMER);
  services.onRelease(() => clearInterval(interval));
}
