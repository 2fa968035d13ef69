// What holds for YAML whichever parser reads it.
import { CODE_FENCE, INVISIBLE, malformed, MAVEN_ACTION, refuse } from "./text.ts";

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

/** For the line that a parser has refused. A token is quoted only if it has a dot, since a password might look like one. */
export function refuseMavenToken(text: string, path: string, line: number | undefined): void {
  const token = line && /(?:^|[\s[,])(@[\w.-]+@)/.exec(text.split("\n", line).at(-1)!)?.[1];
  if (!token) return;
  const shown = /^@[a-z]+\.[a-zA-Z.]+@$/.test(token) ? token : "a @name@";
  malformed(path, line, `${shown} is a token for Maven's resource filtering, which Vernal does not do`, MAVEN_ACTION);
}

export function isYamlNull(plainText: string): boolean {
  return ["", "~", "null", "Null", "NULL"].includes(plainText);
}
