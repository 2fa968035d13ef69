// Errors that nothing caught. Left to itself, each runtime ends the process on the spot.
import { globals } from "./globals.ts";

export type CrashListener = (error: unknown, kind: "an uncaught exception" | "an unhandled rejection") => void;

// As with signals, every application in the process shares one set of the runtime's listeners.
let listeners: Set<CrashListener> | undefined;
let removeOwn: () => void;

/** Calls `listener` in place of ending the process, unless the program has its own handler. Returns what undoes that. */
export function addCrashListener(listener: CrashListener): () => void {
  if (!listeners?.size) removeOwn = globals.Deno ? listenOnDeno(report) : listenOnProcess(report);
  (listeners ??= new Set()).add(listener);
  return () => {
    if (listeners!.delete(listener) && !listeners!.size) removeOwn();
  };
}

function report(...crash: Parameters<CrashListener>): void {
  for (const listener of [...listeners!]) listener(...crash);
}

/** Ours go first, so that a handler which was added with `once` is still there to be counted. */
function listenOnProcess(report: CrashListener): () => void {
  const { process } = globals;
  const onException = (error: unknown, origin: string) => {
    if (process.listenerCount("uncaughtException") > 1) return;
    report(error, origin === "unhandledRejection" ? "an unhandled rejection" : "an uncaught exception");
  };
  const onRejection = (reason: unknown) => {
    if (process.listenerCount("unhandledRejection") === 1) report(reason, "an unhandled rejection");
  };
  process.prependListener("uncaughtException", onException);
  // Node raises a rejection as an exception, if no handler and no --unhandled-rejections says otherwise. Bun does not.
  if (globals.Bun) process.prependListener("unhandledRejection", onRejection);
  return () => process.off("uncaughtException", onException).off("unhandledRejection", onRejection);
}

/** A handler of the program's own is a listener that calls `preventDefault`, or one of Node's kind on `process`. */
function listenOnDeno(report: CrashListener): () => void {
  const onCrash = (event: Event & { error?: unknown; reason?: unknown }) => {
    const isRejection = event.type === "unhandledrejection";
    const hasHandler = (type: string) => globals.process.listenerCount(type) > 0;
    if (event.defaultPrevented || hasHandler("uncaughtException")) return;
    if (isRejection && hasHandler("unhandledRejection")) return;
    // This cannot wait for the listeners that come later, so whether one of them does it too is noted.
    let isHandled = false;
    event.preventDefault();
    event.preventDefault = () => void (isHandled = true);
    queueMicrotask(() => {
      if (isHandled) return;
      if (isRejection) report(event.reason, "an unhandled rejection");
      else report(event.error, "an uncaught exception");
    });
  };
  const types = ["error", "unhandledrejection"];
  for (const type of types) globals.addEventListener(type, onCrash);
  return () => types.forEach((type) => globals.removeEventListener(type, onCrash));
}
