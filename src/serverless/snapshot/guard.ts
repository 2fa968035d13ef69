import { fail } from "../../base/errors.ts";
import { globals } from "../../host/globals.ts";

/** Any touch of one of these loads Node's HTTP parser, which crashes the build of a snapshot with exit code 133. */
const UNSAFE = ["fetch", "Request", "Response", "Headers", "FormData", "WebSocket", "EventSource", "MessageEvent"];

/** Shared through the global object, since the command line's copy of Vernal may not be the application's. */
export interface Guard {
  /** Whether `snapshot()` has been called. */
  isClaimed: boolean;
}

/** Until the restore, turns what would crash or taint a snapshot into a clear error or a safe call. */
export function guardGlobals(): Guard {
  const { process } = globals;
  const slot = globalThis as Record<symbol, Guard | undefined>;
  const installed = slot[Symbol.for("vernal.snapshotGuard")];
  if (installed) return installed;
  const undo: (() => void)[] = [];
  const patch = (target: object, name: string, descriptor: PropertyDescriptor) => {
    const original = Object.getOwnPropertyDescriptor(target, name);
    Object.defineProperty(target, name, { ...descriptor, configurable: true });
    undo.push(() => original ? Object.defineProperty(target, name, original) : Reflect.deleteProperty(target, name));
  };
  for (const name of UNSAFE) patch(globalThis, name, { get: () => tooEarly(name) });

  // Node draws UUIDs in batches, and every restored process would share the rest of a batch.
  const nodeCrypto = process.getBuiltinModule("node:crypto");
  const { randomUUID } = nodeCrypto;
  const uncached = { value: () => randomUUID({ disableEntropyCache: true }) };
  patch(nodeCrypto, "randomUUID", uncached);
  patch(crypto, "randomUUID", uncached);
  process.getBuiltinModule("node:v8").startupSnapshot.addDeserializeCallback(() => undo.forEach((step) => step()));
  return slot[Symbol.for("vernal.snapshotGuard")] = { isClaimed: false };
}

export function tooEarly(name: string): never {
  fail(
    "checkpoint-failed",
    `${name} was used before the snapshot, and Node cannot save it in one`,
    "Use it in onStart, in onRestore or in a request handler, and import what needs it there with import().",
  );
}
