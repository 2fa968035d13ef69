// Finds the stretches of a YAML text that have rules of their own, so that they can be rewritten before a parser sees
// them. It checks nothing: whatever is malformed is left for the parser to report.

/** `indent` is the line break and the spaces that start a line inside brackets. `punctuation` is a bracket or a comma. */
export type SpanKind = "quoted" | "block" | "anchor" | "alias" | "indent" | "punctuation";

/** Returns the text for a span. `rest` gives what follows it on its line, and `column` is that of its key or dash. */
export type Rewrite = (kind: SpanKind, span: string, rest: () => string, column: number) => string;

const LONGEST_KEY = 1024;

export function rewriteSpans(text: string, rewrite: Rewrite): string {
  let result = "";
  let copied = 0;
  let position = 0;
  let column = -1;

  const take = (pattern: RegExp): string => {
    pattern.lastIndex = position;
    const taken = pattern.exec(text)?.[0] ?? "";
    position += taken.length;
    return taken;
  };
  const report = (kind: SpanKind, span: string): boolean => {
    const rest = () => text.slice(position, position + LONGEST_KEY).split("\n", 1)[0];
    const rewritten = span && rewrite(kind, span, rest, column);
    if (rewritten !== span) {
      result += text.slice(copied, position - span.length) + rewritten;
      copied = position;
    }
    return !!span;
  };
  const quotedOrAlias = () =>
    report("quoted", take(/"[^"\\]*(?:\\[^][^"\\]*)*"|'[^']*(?:''[^']*)*'/y)) ||
    report("alias", take(/\*[^\s,[\]{}]+/y));
  const anchorOrTag = () => report("anchor", take(/&[^\s,[\]{}]+ */y)) || !!take(/![^\s,[\]{}]* */y);

  /** The rest of this line, and the lines that are blank or indented further than the key. */
  const takeLinesBelow = (): string => {
    const start = position;
    take(/[^\n]*/y);
    for (let end = position; position < text.length; end = position) {
      const indent = take(/\n */y).length - 1;
      if (take(/[^\n]*/y) && indent <= column) {
        position = end;
        break;
      }
    }
    return text.slice(start, position);
  };

  const takeBrackets = () => {
    let depth = 0;
    do {
      const char = text[position];
      if ("[{]},".includes(char)) {
        if (char !== ",") depth += "[{".includes(char) ? 1 : -1;
        position++;
        report("punctuation", char);
      } else if (!report("indent", take(/\n */y)) && !take(/[ \t:]+|#[^\n]*/y) && !quotedOrAlias() && !anchorOrTag()) {
        take(/[^][^]*?(?=[\n,[\]{}]|:\s| #|$)/y);
      }
    } while (depth && depth < LONGEST_KEY && position < text.length);
  };

  /** Takes a key or a value, and says whether it was a key. */
  const takeNode = (): boolean => {
    while (anchorOrTag());
    const char = text[position];
    if (char === "|" || char === ">") return !report("block", takeLinesBelow());
    let isPlain = false;
    if (char === "[" || char === "{") takeBrackets();
    else if (char !== "#" && !quotedOrAlias()) isPlain = !!take(/[^\n]*?(?=:(?:\s|$)| #|\n|$)/y);
    if (take(/ *:(?:[ \t]+|(?=\n|$))/y)) return true;
    if (isPlain && text[position] === "\n" && column >= 0) takeLinesBelow();
    return false;
  };

  while (position < text.length) {
    const lineStart = position;
    if (take(/(?:---|\.\.\.)(?=\s|$)/y)) column = -1;
    take(/ */y);
    for (let start = position; take(/[-?:](?: +|(?=\n))/y); start = position) column = start - lineStart;
    for (let start = position; takeNode(); start = position) column = start - lineStart;
    take(/[^\n]*\n?/y);
  }
  return result + text.slice(copied);
}
