// A manifest imports its modules, so most edits to them leave it good. This tells those from the ones that may not.

const COMMENT = /\/\/.*|\/\*[^]*?\*\//;
const TEXT = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\[^])*`/;
const PATTERN = /(?<=[(,=:!&|?] ?)\/(?:\[(?:[^\]\\\n]|\\.)*]|[^/[\\\n]|\\.)+\//;
/** Words whose text decides what the build lists or embeds. */
const NAMING = ["from", "import", "onPackage", "isInstalled"];
/** What Vernal calls later. Whatever they do, the manifest stays the same. */
const CALLBACKS = ["create", "mount", "run", "handle"];

/**
 * The words of a module that may decide what it exports: no comments, numbers or text, and nothing of the callbacks
 * that make beans and mount routes. It is empty for a module that exports nothing.
 */
export function outlineOf(code: string): string {
  if (!/\bexport\b/.test(code)) return "";
  const token = new RegExp(`${COMMENT.source}|${TEXT.source}|${PATTERN.source}|[\\w$]+|\\S`, "g");
  const tokens = (code.match(token) ?? []).filter((token) => !/^\/[/*]/.test(token));
  const words: string[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const word = tokens[index];
    if (CALLBACKS.includes(word) && ["{", ",", "async"].includes(tokens[index - 1]) && /[:(]/.test(tokens[index + 1])) {
      index = endOfProperty(tokens, index);
    } else if (/^[a-z_$*]/i.test(word)) words.push(word);
    else if (/^["'`]/.test(word) && NAMING.includes(words.at(-1)!)) words.push(word.slice(1, -1));
  }
  return words.join(" ");
}

/** The index of the comma or the bracket that ends an object's property. */
function endOfProperty(tokens: readonly string[], start: number): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    if ("([{".includes(tokens[index])) depth++;
    if (")]}".includes(tokens[index])) depth--;
    if (depth < 0 || (depth === 0 && tokens[index] === ",")) return index;
  }
  return tokens.length;
}
