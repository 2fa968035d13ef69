import type { ConfigEntry } from "../../environment/layer.ts";
import { exceeded, MAX_LIST_INDEX } from "../../environment/limits.ts";
import type { ConfigDocument } from "../store.ts";
import { CODE_FENCE, malformed, refuse } from "./text.ts";

const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f" };

/** Reads a `.properties` file with Spring Boot's additions: `#---` between documents, and `key[]=a,b` for a list. */
export function readProperties(text: string, path: string): ConfigDocument[] {
  refuse(text, path, CODE_FENCE);
  const lines = text.split("\n");
  const documents: ConfigEntry[][] = [[]];
  let previousComment = "";
  for (let index = 0; index < lines.length; index++) {
    const number = index + 1;
    let line = unindented(lines[index]);
    if (line[0] === "#" || line[0] === "!") {
      // A separator with a comment against it, above or below, is part of that comment.
      const isEmpty = !documents.at(-1)!.length;
      if (/^[#!]---[ \t\f]*$/.test(lines[index]) && previousComment !== line[0]) {
        if (!isEmpty) documents.push([]);
      } else {
        if (isEmpty && documents.length > 1) documents.pop();
        previousComment = line[0];
      }
      continue;
    }
    previousComment = "";
    let joined = "";
    for (; continues(line); line = unindented(lines[++index] ?? "")) joined += line.slice(0, -1);
    for (const entry of entriesOfLine(joined + line, path, number)) documents.at(-1)!.push(entry);
  }
  return documents;
}

function unindented(line: string): string {
  return line.replace(/^[ \t\f]+/, "");
}

/** Whether a line ends in an odd number of backslashes. */
function continues(line: string): boolean {
  let count = 0;
  while (line[line.length - 1 - count] === "\\") count++;
  return count % 2 === 1;
}

function entriesOfLine(text: string, path: string, line: number): ConfigEntry[] {
  const unescape = (escaped: string) =>
    escaped.replace(/\\(u[\da-fA-F]{4}|[^])/g, (_, code: string) => {
      if (code === "u") malformed(path, line, "\\u is not followed by four hex digits", "Write a backslash as \\\\.");
      return code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : ESCAPES[code] ?? code;
    });
  const [rawKey] = splitUnescaped(text, /\\[^]|[=: \t\f]/g, 1);
  const key = unescape(rawKey);
  const value = text.slice(rawKey.length).replace(/^[ \t\f]*[=:]?[ \t\f]*/, "");
  if (!key.endsWith("[]")) return key ? [[key, unescape(value), line]] : [];
  const items = splitUnescaped(value, /\\[^]|,/g, MAX_LIST_INDEX + 2);
  if (items.length > 1 && !items.at(-1)) items.pop();
  if (items.length - 1 > MAX_LIST_INDEX) exceeded(`${path}:${line}`, "a list index", MAX_LIST_INDEX);
  return items.map((item, index) => [`${key.slice(0, -2)}[${index}]`, unescape(unindented(item)), line]);
}

/** Splits at the matches of `pattern` that are not escapes, up to `most` times. */
function splitUnescaped(text: string, pattern: RegExp, most: number): string[] {
  const pieces: string[] = [];
  let from = 0;
  for (const { 0: match, index } of text.matchAll(pattern)) {
    if (match.length > 1) continue;
    pieces.push(text.slice(from, index));
    from = index + 1;
    if (pieces.length === most) break;
  }
  return [...pieces, text.slice(from)];
}
