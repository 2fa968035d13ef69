import { type Awaitable, sleep } from "../base/async.ts";
import { globals } from "./globals.ts";
import type { Host } from "./host.ts";

/** Why the process is to end: a signal, or an error that nothing caught. */
export interface StopReason {
  readonly name: string;
  /** For a start that it cuts short. */
  readonly exitCode: number;
  /** Whether the process has failed, even if every application closes well. */
  readonly isFailure?: boolean;
}

/** Stops one application and gives the exit code it asks for. `reason` is absent when the process ran out of work. */
export type ShutdownHook = (reason?: StopReason) => Awaitable<number>;

/** For this many milliseconds, the same signal again is an echo: a terminal sends one, and `npm start` passes it on. */
const ECHO_TIME = 500;

// Signals belong to the process, so every application in it shares one set of listeners.
let hooks: Set<ShutdownHook> | undefined;
let removeListeners: () => void;
let stopping = false;
let leastExitCode = 0;

/** Calls `hook` on SIGTERM, on SIGINT and when the event loop runs dry. Returns what unregisters it. */
export function addShutdownHook(hook: ShutdownHook, host: Host): () => void {
  if (host.runtime === "workerd" || host.runtime === "other") return () => {};
  if (!hooks?.size && !stopping) removeListeners = listen(host);
  (hooks ??= new Set()).add(hook);
  return () => {
    if (hooks!.delete(hook) && !hooks!.size && !stopping) removeListeners();
  };
}

/** Calls every hook, once however often it is asked, and then ends the process. */
export async function stopProcess(host: Host, reason: StopReason): Promise<void> {
  if (reason.isFailure) leastExitCode = reason.exitCode;
  if (stopping) return;
  stopping = true;
  const exitCodes = await Promise.all([...hooks ?? []].map((hook) => hook(reason)));
  host.exit(Math.max(leastExitCode, ...exitCodes));
}

function listen(host: Host): () => void {
  let first: { name: string; mayEcho: boolean } | undefined;
  const onSignal = (name: string, exitCode: number) => async () => {
    if (first) return first.name === name && first.mayEcho ? undefined : host.exit(exitCode);
    first = { name, mayEcho: true };
    stopProcess(host, { name, exitCode });
    // In two halves, so that an echo which a synchronous cleanup has held up is heard between them.
    await sleep(ECHO_TIME / 2);
    await sleep(ECHO_TIME / 2);
    first.mayEcho = false;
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
