import { rewriteSpans } from "./yaml-spans.ts";

const MAX_INDENT = 200;

/**
 * Indents the lines inside brackets past their key, as YAML 1.2 demands. Spring Boot's parser takes them at any indent,
 * and people put the closing bracket under the key. Every line keeps its number.
 */
export function withBracketsIndented(text: string): string {
  return rewriteSpans(text, (kind, span, rest, column) => {
    const isShallow = kind === "indent" && span.length - 1 <= column && column < MAX_INDENT;
    return isShallow && /^(?!---|\.\.\.)./.test(rest()) ? `\n${" ".repeat(column + 1)}` : span;
  });
}
