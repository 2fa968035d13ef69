// Most config files are only keys, lists and one-line values. Reading those here spares a start the import of a whole
// YAML parser, which takes about ten milliseconds or more. At the least doubt the file is left to that parser.
import type { Member, TreeNode } from "./tree.ts";
import { isYamlNull } from "./yaml-rules.ts";

/** A key, or the dash of a list item, with the value that follows it on its line. */
interface Token {
  readonly indent: number;
  readonly line: number;
  readonly key?: string;
  readonly value?: string | null;
}

export interface PlainDocument {
  readonly root: TreeNode;
  readonly line: number | undefined;
}

const MAX_LINE_LENGTH = 1000;
const MAX_INDENT = 40;

/** The documents of a file, or `undefined` if it has anything else in it, or a mistake. */
export function readPlainYaml(text: string): PlainDocument[] | undefined {
  const documents = tokenise(text)?.map(documentOf);
  return documents?.every((document) => !!document) ? documents : undefined;
}

function tokenise(text: string): Token[][] | undefined {
  // Tabs, control characters and unusual spaces have rules of their own.
  if (/[^\n -~\xa1-\u2027\u2030-\ud7ff]/.test(text)) return undefined;
  const layout =
    /^( *)(- +)?(?:(\w[\w./[\]-]*):(?: +|$))?("[^"\\]*"|'[^']*'|[^ #](?:.*?[^ ])??)??(?: *| +#.*|(?<=^| )#.*)$/;
  const documents: Token[][] = [[]];
  let line = 0;
  for (const content of text.split("\n")) {
    line++;
    if (content === "---") {
      documents.push([]);
      continue;
    }
    const match = content.length < MAX_LINE_LENGTH && layout.exec(content);
    if (!match) return undefined;
    const { 1: { length: indent }, 2: dash = "", 3: key, 4: written } = match;
    const value = written && valueOf(written);
    const isWhole = key || !!dash === !!written;
    if (!isWhole || (written && value === undefined) || indent > MAX_INDENT) return undefined;
    const tokens = documents[documents.length - 1];
    if (dash) tokens.push({ indent, line, value: key ? undefined : value });
    if (key) tokens.push({ indent: indent + dash.length, line, key, value });
  }
  return documents;
}

function valueOf(written: string): string | null | undefined {
  const [first] = written;
  if (first === '"' || first === "'") {
    const body = written.slice(1, -1);
    return written.indexOf(first, 1) === written.length - 1 && !body.includes("\\") ? body : undefined;
  }
  const isMarkup = "?:,[]{}&*!|>%@`".includes(first) || `${written} `.startsWith("- ") || `${written} `.includes(": ");
  return isMarkup ? undefined : isYamlNull(written) ? null : written;
}

function documentOf(tokens: Token[]): PlainDocument | undefined {
  let next = 0;
  const block = (): TreeNode => {
    const { indent, key } = tokens[next];
    const isList = !key;
    const members: Member[] = [];
    while (tokens[next]?.indent === indent && !tokens[next].key === isList) {
      const { key, line, value } = tokens[next++];
      const inner = tokens[next];
      // A list may stand at the indent of its own key.
      const isNested = inner && (inner.indent > indent || (key && !inner.key && inner.indent === indent));
      members.push({ key, line, value: value !== undefined ? value : isNested ? block() : null });
    }
    return { isList, members };
  };
  const root = tokens.length ? block() : undefined;
  return next === tokens.length ? { root, line: tokens[0]?.line } : undefined;
}
