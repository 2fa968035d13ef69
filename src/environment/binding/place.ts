import { quote, type VernalError } from "../../base/errors.ts";
import { MASK } from "../../base/secrets.ts";
import { type Property, whereSet } from "../layer.ts";
import type { Cursor } from "../lookup.ts";
import { isSecret, type Resolved } from "../placeholders.ts";

/** One position in the value being built, and the same position in the configuration. */
export interface Place {
  /** The keys that lead here, as a schema reports them in an issue. */
  readonly path: readonly unknown[];
  readonly name: string;
  readonly cursors: readonly Cursor[];
  found?: Resolved;
  problem?: Problem;
  /** The lower value that is lost because what was found here is empty. */
  hidden?: Property;
}

/** What is wrong at a place. `cause` is set where it has a code and an action of its own. */
export interface Problem {
  readonly text: string;
  readonly cause?: VernalError;
}

/** Notes that the value found at a place is wrong, as in `"80a" is not a number (application.yaml:7)`. */
export function complain(place: Place, what: string): void {
  const found = place.found!;
  const shown = isSecret(found) ? MASK : quote(found.text.slice(0, 200));
  place.problem = { text: `${shown} ${what} (${found.used.slice(0, 2).map(whereSet).join(", from ")})` };
}
