/**
 * Makes `@std/yaml` and `@std/dotenv` the parsers. They are on JSR only, so you import them and pass them in.
 *
 * @module
 */
import { messageOf } from "../base/errors.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { exceeded, MAX_NESTING } from "../environment/limits.ts";
import { dotenvReader } from "./dotenv-files.ts";
import { configFormats } from "./formats/format.ts";
import { malformed, reasonOf } from "./formats/text.ts";
import { flattenTree, type Member, type TreeNode } from "./formats/tree.ts";
import { withBracketsIndented } from "./formats/yaml-leniency.ts";
import { checkListLengths } from "./formats/yaml-lists.ts";
import { checkYamlText, isYamlNull, refuseMavenToken, YAML_ACTION } from "./formats/yaml-rules.ts";
import { rewriteSpans } from "./formats/yaml-spans.ts";
import { dotenvReaders } from "./store.ts";

/** A noncharacter, which Unicode sets aside for marking text inside a program. */
const MARK = "\ufdd0";

/**
 * Reads YAML files with `parseAll` from `@std/yaml`. The values are those of the default parser; origins have no lines.
 *
 * @example
 * ```ts
 * import { stdYaml } from "vernal/std";
 * declare const parseAll: (text: string) => unknown[]; // import { parseAll } from "@std/yaml";
 *
 * export const yaml = () => stdYaml(parseAll);
 * ```
 */
export function stdYaml(parseAll: (text: string, options: { schema: "failsafe" }) => unknown): Source {
  return extension(configFormats, {
    extensions: ["yaml", "yml"],
    read(text, path) {
      checkYamlText(text, path);
      checkListLengths(text, path);
      let documents: unknown[];
      try {
        // Only the failsafe schema keeps `1.10` and `0123` as typed.
        documents = parseAll(disguise(text), { schema: "failsafe" }) as unknown[];
      } catch (error) {
        if (error instanceof RangeError) exceeded(path, "nesting", MAX_NESTING);
        const message = messageOf(error);
        const code = /^[^\n]*duplicated/.test(message) ? "duplicate-key" : "syntax";
        const line = Number(/at line (\d+)/.exec(message)?.[1]);
        refuseMavenToken(text, path, line);
        malformed(path, line, reasonOf(message), YAML_ACTION, code);
      }
      return documents.map((document) => flattenTree(treeOf(document, path), path));
    },
  });
}

/** Rewrites what `parseAll` would misread. Lines keep their numbers, and `reveal` undoes the rest in the values. */
function disguise(written: string): string {
  const text = rewriteSpans(withBracketsIndented(written), (kind, span) => {
    // The failsafe schema reads `null` and `"null"` alike, so text that is not plain gets a mark.
    if (kind === "quoted") return span[0] + MARK + withoutSpacesAtFolds(span).slice(1);
    if (kind === "block") return span.replace(/^(.*\n\s*)(?=~|null)/i, `$1${MARK}`);
    return span;
  });
  // It knows no `!!int` either, so such a tag is dressed as an anchor.
  return aliasesOfKeys(text).replace(/!!str +(?=~|null|Null|NULL|<<)/g, `$&${MARK}`)
    .replace(/!!(int|float|bool|null|timestamp)(?=\s)/g, `&${MARK}$1`);
}

/** Spaces before a line break in quotes are not part of the text, unless a backslash keeps one. */
function withoutSpacesAtFolds(quoted: string): string {
  const pattern = quoted[0] === '"' ? /\\[^]|[ \t]+\n?/g : /[ \t]+\n?/g;
  return quoted.replace(pattern, (match) => match[0] !== "\\" && match.endsWith("\n") ? "\n" : match);
}

/** `parseAll` gives a key's anchor to the map that the key starts. So the key is written in place of each alias. */
function aliasesOfKeys(text: string): string {
  const keys = new Map<string, string>();
  return rewriteSpans(text, (kind, span, rest) => {
    if (kind === "alias") return keys.get(span.slice(1)) ?? span;
    if (kind !== "anchor") return span;
    const name = span.slice(1).trimEnd();
    const key = /^("(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|[^\s[{"'#|>][^#,[\]{}]*?) *:(?: |$)/.exec(rest())?.[1];
    if (key === undefined) keys.delete(name);
    else keys.set(name, /^["']/.test(key) ? key : `'${MARK}${key.replaceAll("'", "''")}'`);
    return key === undefined ? span : "";
  });
}

function reveal(text: string): string {
  return text.replaceAll(`&${MARK}`, "!!").replaceAll(MARK, "");
}

/** Keeps the sharing that aliases made, so that `flattenTree` can hold it to the limits. */
function treeOf(document: unknown, path: string): TreeNode {
  const nodes = new Map<object, TreeNode>();
  const convert = (value: unknown, depth: number): TreeNode => {
    if (typeof value !== "object" || !value) return isYamlNull(`${value ?? ""}`) ? null : reveal(`${value}`);
    if (nodes.has(value)) return nodes.get(value);
    if (depth > MAX_NESTING) exceeded(path, "nesting", MAX_NESTING);
    const node = { isList: Array.isArray(value), members: [] as Member[] };
    nodes.set(value, node);
    for (const [key, item] of Object.entries(value)) {
      node.members.push({
        key: node.isList ? undefined : reveal(key),
        isMerge: key === "<<",
        value: convert(item, depth + 1),
      });
    }
    return node;
  };
  return convert(document, 0);
}

/**
 * Decodes the values in `.env` files with `parse` from `@std/dotenv`. Vernal still finds where each one starts and
 * ends, since `parse` skips a malformed line in silence.
 *
 * @example
 * ```ts
 * import { stdDotenv } from "vernal/std";
 * declare const parse: (text: string) => Record<string, string>; // import { parse } from "@std/dotenv";
 *
 * export const dotenv = () => stdDotenv(parse);
 * ```
 */
export function stdDotenv(parse: (text: string) => Record<string, string>): Source {
  // `parse` would expand `$` through Deno.env, cut at `#` and trim line breaks, so it sees these percent-encoded.
  const hide = (char: string) => `%${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const reader = dotenvReader((body, quote) => {
    const hidden = body.replace(quote === '"' ? /[%$#\n\u2028\u2029]/g : /[%$#'\n\u2028\u2029]/g, hide);
    const around = quote === "`" ? "'" : quote;
    return parse(`VALUE=${around}${hidden}${around}`).VALUE
      .replace(/%(\w{4})/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
  });
  return extension(dotenvReaders, reader, { order: 0 });
}
