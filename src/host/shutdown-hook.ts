import type { Awaitable } from "../base/async.ts";
import { globals } from "./globals.ts";
import type { Host } from "./host.ts";

/** Stops one application and gives the exit code it asks for. `signal` is absent when the process ran out of work. */
export type ShutdownHook = (signal?: { name: string; exitCode: number }) => Awaitable<number>;

// Signals belong to the process, so every application in it shares one set of listeners.
let hooks: Set<ShutdownHook> | undefined;
let removeListeners: () => void;
let stopping = false;

/** Calls `hook` on SIGTERM, on SIGINT and when the event loop runs dry. Returns what unregisters it. */
export function addShutdownHook(hook: ShutdownHook, host: Host): () => void {
  if (host.runtime === "workerd" || host.runtime === "other") return () => {};
  if (!hooks?.size && !stopping) removeListeners = listen(host);
  (hooks ??= new Set()).add(hook);
  return () => {
    if (hooks!.delete(hook) && !hooks!.size && !stopping) removeListeners();
  };
}

function listen(host: Host): () => void {
  const onSignal = (name: string, exitCode: number) => async () => {
    if (stopping) return host.exit(exitCode);
    stopping = true;
    host.exit(Math.max(0, ...await Promise.all([...hooks!].map((hook) => hook({ name, exitCode })))));
  };
  const onIdle = (event: Event | number) => {
    (event as Event).preventDefault?.(); // Deno then runs its event loop again.
    for (const hook of hooks!) hook();
  };
  const listeners = Object.entries({ SIGINT: onSignal("SIGINT", 130), SIGTERM: onSignal("SIGTERM", 143) });
  const deno = globals.Deno;
  if (deno?.build.os === "windows") listeners.pop();

  const toggle = (verb: "add" | "remove") => {
    for (const [name, listener] of listeners) {
      if (deno) deno[`${verb}SignalListener`](name, listener);
      else globals.process[`${verb}Listener`](name as "SIGINT", listener);
    }
    if (deno) globals[`${verb}EventListener`]("beforeunload", onIdle);
    else globals.process[`${verb}Listener`]("beforeExit", onIdle);
  };
  toggle("add");
  return () => toggle("remove");
}
