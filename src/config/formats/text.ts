import { type ErrorCode, fail, placeIn } from "../../base/errors.ts";

/** Throws an error about a place in a file. `cause` must never quote the file, which may hold secrets. */
export function malformed(
  path: string,
  line: number | undefined,
  cause: string,
  action: string,
  code: ErrorCode = "syntax",
): never {
  fail(code, `Cannot read ${placeIn(path, line)}: ${cause}`, action);
}

/** Decodes UTF-8 or UTF-16 in either byte order. A legacy code page is refused: nothing says which one it is. */
export function decode(bytes: Uint8Array, path: string): string {
  const [first, second] = bytes;
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second > 0);
  const isWide = isBigEndian || (first === 0xff && second === 0xfe) || (first > 0 && second === 0);
  if (isBigEndian) bytes = bytes.map((_, index) => bytes[index ^ 1]);
  const encoding = isWide ? "utf-16le" : "utf-8";
  const text = cleanText(new TextDecoder(encoding).decode(bytes));
  const bad = text.includes("\ufffd") && !isValid(bytes, encoding) ? text.indexOf("\ufffd") : text.indexOf("\0");
  if (bad < 0) return text;
  const cause = "it is not UTF-8 or UTF-16; it may be in a legacy code page such as Windows-1252";
  malformed(path, lineFinder(text)(bad), cause, "Save the file as UTF-8.");
}

function isValid(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Drops byte-order marks and makes every line end `\n`. */
export function cleanText(text: string): string {
  const unmarked = text[0] === "\ufeff" ? text.replace(/^\ufeff+/, "") : text;
  return unmarked.replaceAll("\r\n", "\n").replaceAll("\r", "\n");
}

/** A function from an offset to its line number. It is quickest when asked in rising order. */
export function lineFinder(text: string): (offset: number) => number {
  let line = 1;
  let position = 0;
  return (offset) => {
    while (position < offset) if (text[position++] === "\n") line++;
    while (position > offset && position) if (text[--position] === "\n") line--;
    return line;
  };
}

/** Refuses the first line that matches `pattern`. */
export function refuse(text: string, path: string, { pattern, cause, action }: Hazard): void {
  const at = text.search(pattern);
  if (at >= 0) malformed(path, lineFinder(text)(at), cause, action);
}

export const MAVEN_ACTION =
  "Write the value, or a placeholder: ${vernal.application.version} is the package's version, " +
  "and ${vernal.application.name} its name.";

export interface Hazard {
  readonly pattern: RegExp;
  readonly cause: string;
  readonly action: string;
}

export const CODE_FENCE: Hazard = {
  pattern: /^(```|~~~)/m,
  cause: "it has a Markdown code fence",
  action: "Remove the fence lines around the pasted text.",
};

export const INVISIBLE: Hazard = {
  pattern: /[\xa0\u2007\u202f\u200b\u2060\ufeff]/,
  cause: "there is a no-break space, or another invisible character, at the key",
  action: "Retype the key and the spaces around it.",
};

/** A parser's own message, cut short before anything that it quotes from the file. */
export function reasonOf(message: string): string {
  return /^(?:'[^\w\s]'|(?! at line|: )[^\n"'`<])*/.exec(message)![0].trim();
}
