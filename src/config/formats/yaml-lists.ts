import { placeIn } from "../../base/errors.ts";
import { exceeded, MAX_LIST_INDEX } from "../../environment/limits.ts";
import { rewriteSpans } from "./yaml-spans.ts";

/** Refuses a list that is too long by counting its items, since a parser would first build all of it. */
export function checkListLengths(text: string, path: string): void {
  if (text.length < MAX_LIST_INDEX * 2) return;
  const check = (index: number, line?: number) => {
    if (index > MAX_LIST_INDEX) exceeded(placeIn(path, line), "a list index", MAX_LIST_INDEX);
  };

  const open: { readonly indent: number; index: number }[] = [];
  let line = 0;
  for (const [, { length: indent }, dash, other] of text.matchAll(/^( *)(?:(-(?: |$))|([^#\n]))?.*$/gm)) {
    line++;
    if (!dash && !other) continue;
    while (open.length && open.at(-1)!.indent >= indent + (dash ? 1 : 0)) open.pop();
    if (dash && open.at(-1)?.indent === indent) check(++open.at(-1)!.index, line);
    else if (dash) open.push({ indent, index: 0 });
  }

  // The first item has no comma before it, and the last may have one after it. A map's commas are not counted.
  const indexes: number[] = [];
  rewriteSpans(text, (kind, span) => {
    if (kind !== "punctuation") return span;
    if (span === ",") check(indexes[indexes.length - 1]++);
    else if (span === "[" || span === "{") indexes.push(span === "[" ? 0 : -Infinity);
    else indexes.pop();
    return span;
  });
}
