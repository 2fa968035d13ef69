// Vernal's tools leave sources on a global for every run in the process, so that the application needs no change.
import type { Sources } from "../base/source.ts";

/** The global's key is the symbol of this name. */
export const PROBE = "vernal.probe";

export function sourcesForEveryRun(): Sources {
  return Reflect.get(globalThis, Symbol.for(PROBE)) ?? [];
}

/** Adds a source after those that are there. Returns what puts things back as they were. */
export function addToEveryRun(source: Sources): () => void {
  const earlier = sourcesForEveryRun();
  Reflect.set(globalThis, Symbol.for(PROBE), [earlier, source]);
  return () => void Reflect.set(globalThis, Symbol.for(PROBE), earlier);
}
