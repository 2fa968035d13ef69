import { fail, quote, VernalError } from "../../base/errors.ts";
import { warnOf, whereSet } from "../layer.ts";
import { cursorsAt, hasBelow } from "../lookup.ts";
import { dashedKey, splitKey } from "../names.ts";
import type { PropertySource } from "../property-source.ts";
import { type ExtendedBinding, Gatherer } from "./gatherer.ts";
import type { Place } from "./place.ts";
import type { Shape } from "./shape.ts";

export const STRING: Shape = { type: "string" };
export const BOOLEAN: Shape = { type: "boolean" };
export const MILLISECONDS: Shape = { type: "milliseconds" };
export const STRINGS: Shape = { type: "array", item: STRING };

export interface Gathered {
  readonly value: unknown;
  readonly places: Place[];
}

export interface GatherOptions {
  /** Where keys are sought, if not in all the sources. Placeholders see them all either way. */
  readonly among?: readonly PropertySource[];
  readonly extended?: ExtendedBinding;
  /** Whether a required object that nothing sets is empty, and not `undefined`. */
  readonly orEmpty?: boolean;
}

/** Collects the input for `shape` under `prefix`. */
export function gather(
  sources: readonly PropertySource[],
  prefix: string,
  shape: Shape,
  { among = sources, extended, orEmpty }: GatherOptions = {},
): Gathered {
  const parts = splitKey(prefix);
  const gatherer = new Gatherer(sources, extended);
  const value = gatherer.gather(shape, { path: [], name: dashedKey(parts), cursors: cursorsAt(among, parts) });
  for (const { found, hidden } of gatherer.places) {
    if (hidden && found!.used[0].layer.variables) {
      warnOf(found!.used[0], `is empty, which hides the value in ${whereSet(hidden)}. Unset it to use that value.`);
    }
  }
  return { value: orEmpty ? gatherer.orEmpty(value, shape) : value, places: gatherer.places };
}

/** Reads one of Vernal's own keys, which need no validation beyond their shape. */
export function read<T>(sources: readonly PropertySource[], prefix: string, shape: Shape): T | undefined {
  return hasBelow(sources, prefix) ? checked(gather(sources, prefix, shape)) : undefined;
}

/** What was gathered, unless any place has a problem. */
export function checked<T>({ value, places }: Gathered): T | undefined {
  const bad = places.filter(({ problem }) => problem);
  if (!bad.length) return value as T | undefined;
  const { cause } = bad[0].problem!;
  if (cause && bad.every(({ problem }) => problem!.cause)) {
    throw new VernalError(cause.code, bad.map(({ problem }) => problem!.text).join("\n"), { action: cause.action });
  }
  invalidSettings([...new Set(bad.map(({ name, problem }) => `Cannot bind ${quote(name)}: ${problem!.text}`))]);
}

export function invalidSettings(lines: string[]): never {
  const action = "Correct each value where it is set, or override it from a higher source.";
  fail("invalid-settings", lines.join("\n"), action);
}
