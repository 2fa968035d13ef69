// What holds for YAML whichever parser reads it.
import { CODE_FENCE, INVISIBLE, refuse } from "./text.ts";

export const YAML_ACTION = "On that line and the one above, check the indentation, the space after the colon and the " +
  'closing quote. Quote a value that holds ": " or starts with one of * & ! @ % `.';

/** Names the common accidents, which a parser would report obscurely or read as something else. */
export function checkYamlText(text: string, path: string): void {
  refuse(text, path, CODE_FENCE);
  refuse(text, path, {
    pattern: /^\t[\t ]*[^\s#]/m,
    cause: "it is indented with a tab",
    action: "Indent with spaces.",
  });
  refuse(text, path, { ...INVISIBLE, pattern: /^(?: *(?:- +)?\w[\w.-]*:| *-|)[\xa0\u202f]/m });
}

export function isYamlNull(plainText: string): boolean {
  return ["~", "null", "Null", "NULL"].includes(plainText);
}
