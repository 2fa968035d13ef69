import { fail } from "../../base/errors.ts";
import { globals } from "../../host/globals.ts";

/** Any touch of one of these, even of its descriptor, loads Node's HTTP parser, and the build then crashes with 133. */
export const UNSAFE = [
  "fetch",
  "Request",
  "Response",
  "Headers",
  "FormData",
  "WebSocket",
  "EventSource",
  "MessageEvent",
];

/** The global that `vernal build --snapshot` points a bundle's uses of those at. */
export const GUARD = "vernalSnapshotGuard";

export interface Guard {
  /** Whether `snapshot()` has been called. */
  isClaimed: boolean;
}

/** Until the restore, turns what would crash or taint a snapshot into a clear error or a safe call. */
export function guardSnapshot(): Guard {
  const slots = globalThis as Record<string, unknown>;
  if (slots[GUARD]) return slots[GUARD] as Guard;
  const { startupSnapshot } = globals.process.getBuiltinModule("node:v8");
  const guard = slots[GUARD] = { isClaimed: false };
  for (const name of UNSAFE) {
    Object.defineProperty(guard, name, {
      get: () => startupSnapshot.isBuildingSnapshot() ? tooEarly(name) : slots[name],
      set: (value) => slots[name] = value,
    });
  }

  // Node draws UUIDs in batches, and every restored process would share the rest of a batch.
  const nodeCrypto = globals.process.getBuiltinModule("node:crypto");
  const { randomUUID } = nodeCrypto;
  const uncached = () => randomUUID({ disableEntropyCache: true });
  nodeCrypto.randomUUID = crypto.randomUUID = uncached;
  startupSnapshot.addDeserializeCallback(() => {
    nodeCrypto.randomUUID = randomUUID;
    Reflect.deleteProperty(crypto, "randomUUID");
  });
  return guard;
}

export function tooEarly(name: string): never {
  fail(
    "checkpoint-failed",
    `${name} was used before the snapshot, and Node cannot save it in one`,
    "Use it in onStart, in onRestore or in a request handler, and import what needs it there with import().",
  );
}
