import { quote, type VernalError } from "../base/errors.ts";
import { MASK } from "../base/secrets.ts";
import type { Cursor } from "./lookup.ts";
import { isSecret, type Resolved } from "./placeholders.ts";
import { placeOf } from "./layer.ts";

/** One position in the value being built, and the same position in the configuration. */
export interface Place {
  /** The keys that lead here, as valibot reports them in an issue. */
  readonly path: readonly unknown[];
  readonly name: string;
  readonly cursors: readonly Cursor[];
  found?: Resolved;
  problem?: Problem;
}

/** What is wrong at a place. `cause` is set where it has a code and an action of its own. */
export interface Problem {
  readonly text: string;
  readonly cause?: VernalError;
}

/** The value at a place as an error may show it, and where it was set. */
export function describe({ found }: Place): [shown: string, origin: string] {
  return [
    isSecret(found!) ? MASK : quote(found!.text.slice(0, 200)),
    found!.used.map(placeOf).slice(0, 2).join(", from "),
  ];
}

export function complain(place: Place, what: string): void {
  const [shown, origin] = describe(place);
  place.problem = { text: `${shown} ${what} (${origin})` };
}
