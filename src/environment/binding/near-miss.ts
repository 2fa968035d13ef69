import { quote } from "../../base/errors.ts";
import { whereSet } from "../layer.ts";
import { relaxed } from "../names.ts";
import type { Place } from "./place.ts";

/** Asks about a key beside a missing one that is a slip of the fingers away from it, and that is not a field itself. */
export function nearMiss({ path }: Place, places: readonly Place[]): string | undefined {
  const wanted = relaxed(`${path.at(-1)}`);
  const parent = path.slice(0, -1);
  const placeAt = (path: unknown[]) => places.find((place) => place.path.join("\0") === path.join("\0"));
  for (const { branch } of placeAt(parent)?.cursors ?? []) {
    const near = branch?.properties.find(({ parts }) => {
      const below = parts.slice(branch.depth);
      return isMisspelling(relaxed(below.join("")), wanted) && !placeAt([...parent, below[0]]);
    });
    if (near) return `is ${quote(near.key)} a misspelling of it? (${whereSet(near)})`;
  }
}

/** A short word may be one slip away, and a longer one two. */
export function isMisspelling(written: string, wanted: string): boolean {
  return isWithin(wanted.length < 5 ? 1 : 2, written, wanted);
}

/** Whether at most `edits` insertions, deletions, changes or swaps turn one word into the other. */
export function isWithin(edits: number, a: string, b: string): boolean {
  if (a === b || edits < 0) return edits >= 0;
  if (a[0] === b[0]) return isWithin(edits, a.slice(1), b.slice(1));
  const skips = [[1, 0], [0, 1], [1, 1], ...(a[0] === b[1] && a[1] === b[0] ? [[2, 2]] : [])];
  return skips.some(([fromA, fromB]) => isWithin(edits - 1, a.slice(fromA), b.slice(fromB)));
}
