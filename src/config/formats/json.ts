import { exceeded, MAX_LIST_INDEX, MAX_NESTING } from "../../environment/limits.ts";
import type { ConfigDocument } from "../store.ts";
import { CODE_FENCE, lineFinder, malformed, refuse } from "./text.ts";
import { flattenTree, type Member, type TreeNode } from "./tree.ts";

/**
 * Reads JSON objects, one after another or separated by `---`. Unlike `JSON.parse` it knows lines, keeps a number's
 * digits, refuses a repeated key and never quotes the text in an error.
 */
export function readJson(text: string, path: string): ConfigDocument[] {
  refuse(text, path, CODE_FENCE);
  const pattern = /[ \t\n]*("[^"\\\n]*(?:\\.[^"\\\n]*)*"|[-+.\w]+|[^]|$)/y;
  const lineAt = lineFinder(text);
  let token = "";
  let line = 1;

  const advance = () => {
    const taken = token;
    token = pattern.exec(text)![1];
    line = lineAt(pattern.lastIndex - token.length);
    return taken;
  };
  const expected = (what: string): never =>
    malformed(path, line, `expected ${what}`, "Write strict JSON: double quotes, no comments and no trailing commas.");
  const take = (wanted: string) => token === wanted && !!advance();

  const readScalar = (): string | undefined => {
    let value: unknown;
    try {
      value = JSON.parse(token);
    } catch {
      expected("a value");
    }
    const typed = advance();
    return typeof value === "string" ? value : value === null ? undefined : typed;
  };

  const readNode = (depth: number): TreeNode => {
    if (depth > MAX_NESTING) exceeded(`${path}:${line}`, "nesting", MAX_NESTING);
    const isList = take("[");
    if (!isList && !take("{")) return readScalar();
    const end = isList ? "]" : "}";
    const members: Member[] = [];
    if (take(end)) return { isList, members };
    do {
      const at = line;
      if (isList && members.length > MAX_LIST_INDEX) exceeded(`${path}:${line}`, "a list index", MAX_LIST_INDEX);
      const key = isList ? undefined : token[0] === '"' ? readScalar() : expected("a key in double quotes");
      if (!isList && !take(":")) expected("a colon");
      members.push({ key, line: at, value: readNode(depth + 1) });
    } while (take(","));
    return take(end) ? { isList, members } : expected(`a comma or ${end}`);
  };

  const documents: ConfigDocument[] = [];
  for (advance(); token;) {
    const start = line;
    if (!take("---")) documents.push(flattenTree(token === "{" ? readNode(0) : expected("an object"), path, start));
  }
  return documents;
}
