// Objects that have something to say about the keys that none of their fields name: strict, loose, or with a rest.
import { isWordAt, whereSet } from "../../layer.ts";
import type { Cursor } from "../../lookup.ts";
import { dashed, joinKey, relaxed } from "../../names.ts";
import type { Gatherer } from "../gatherer.ts";
import type { Place } from "../place.ts";
import type { Shape } from "../shape.ts";

export function openObject(gatherer: Gatherer, shape: Shape, place: Place): unknown {
  const closed = { type: "object", entries: shape.entries };
  const fields = Object.keys(shape.entries!);
  const known = gatherer.gather(closed, place);
  const cursors = place.cursors.flatMap((cursor) => withoutFields(cursor, fields));
  if (shape.type === "strict_object") refuseAll(gatherer, { ...place, cursors }, fields);
  if (shape.type === "strict_object" || !cursors.length) return known;

  // The record stands at the same path, where the object's own place is the one to report on.
  const mark = gatherer.places.length;
  const others = gatherer.gather({ type: "record", value: shape.rest ?? { type: "unknown" } }, { ...place, cursors });
  gatherer.places.splice(mark, 1);
  return others === undefined ? known : { ...gatherer.orEmpty(known, closed) as object, ...others };
}

function withoutFields(cursor: Cursor, fields: readonly string[]): Cursor[] {
  if (!cursor.branch) return [];
  const { depth } = cursor.branch;
  const areWords = isWordAt(cursor.layer, depth);
  const properties = cursor.branch.properties.filter(({ parts }) =>
    parts.length > depth && !fields.some((field) => startsWithField(parts.slice(depth), field, areWords))
  );
  return properties.length ? [{ ...cursor, branch: { depth, properties } }] : [];
}

/** In a variable's name, a field may take several words. */
function startsWithField(parts: readonly string[], field: string, areWords: boolean): boolean {
  const wanted = relaxed(field.replaceAll(".", ""));
  const most = areWords || field.includes(".") ? parts.length : 1;
  return parts.slice(0, most).some((_, last) => parts.slice(0, last + 1).map(relaxed).join("") === wanted);
}

/** A variable is never an unknown key: it may share the prefix by chance. */
function refuseAll(gatherer: Gatherer, { path, name, cursors }: Place, fields: readonly string[]): void {
  for (const { layer, branch } of cursors) {
    for (const property of isWordAt(layer, branch!.depth) ? [] : branch!.properties) {
      const below = property.parts.slice(branch!.depth);
      const text = `there is no such key; expected ${fields.map(dashed).join(", ")} (${whereSet(property)})`;
      const at = { path: [...path, below.join(".")], name: below.reduce(joinKey, name) };
      gatherer.places.push({ ...at, cursors: [], problem: { text } });
    }
  }
}
