// Reads a module's text for what it reaches without an import: files beside it, and packages that it requires by itself.
import { existsSync } from "node:fs";
import { isBuiltin } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import { isWithin } from "./folder.ts";

const TEXT = String.raw`["'\x60]([^"'\x60$\n]+)["'\x60]`;
const FOLDER = String.raw`(?:__dirname|import\.meta\.dirname|import\.meta\.url\)\))`;
const PATHS = [
  String.raw`new URL\(\s*(${TEXT})\s*,\s*import\.meta\.url`,
  String.raw`${FOLDER}((?:\s*[,+]\s*${TEXT})+)`,
  String.raw`\$\{${FOLDER}\}([^\x60$\n]+)`,
];

/** Any way of getting at a module's folder. */
const USE = new RegExp(
  [
    String.raw`(?<!typeof )\b__dirname\b(?!\s*=[^=])`,
    String.raw`(?<!__dirname\s*=\s*)import\.meta\.dir(?:name)?\b`,
    String.raw`new URL\([^;\n]*,\s*import\.meta\.url`,
    String.raw`(?<!__dirname\s*=\s*(?:\w+\.)?)\bdirname\([\w.(]*(?:import\.meta\.(?:url|filename)|__filename)`,
  ].join("|"),
  "g",
);

/** A path that is spelt out, and where in the text. */
interface Mention {
  readonly path: string;
  readonly from: number;
  readonly to: number;
}

function mentionsIn(code: string, module: string): Mention[] {
  return PATHS.flatMap((pattern) => [...code.matchAll(new RegExp(pattern, "g"))]).map(({ 0: all, 1: words, index }) => {
    const parts = [...words.matchAll(new RegExp(TEXT, "g"))].map((match) => match[1]);
    const path = resolve(join(dirname(module), ...parts.length ? parts : [words]));
    return { path, from: index, to: index + all.length };
  });
}

/** The files and folders that a module names, but for those that hold the module itself. */
export function filesNamedIn(text: string, module: string): string[] {
  const code = withoutComments(text);
  const required = unseenSpecifiersIn(code).filter((specifier) => specifier.startsWith(".")).flatMap((specifier) =>
    ["", ".js", ".json"].map((extension) => resolve(dirname(module), specifier + extension)).find(existsSync) ?? []
  );
  const paths = new Set([...mentionsIn(code, module).map(({ path }) => path), ...required]);
  return [...paths].filter((path) => existsSync(path) && basename(path) !== "node_modules" && !isWithin(path, module));
}

/** The names of the packages that a module asks for in ways that the bundler does not follow. */
export function packagesNamedIn(text: string): string[] {
  return unseenSpecifiersIn(withoutComments(text)).filter((specifier) => !isBuiltin(specifier))
    .flatMap((specifier) => packageNameIn(specifier) ?? []);
}

export function packageNameIn(specifier: string): string | undefined {
  return /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(specifier)?.[0];
}

/** What is given to a `require` that the module has made for itself, or to a `resolve`. */
function unseenSpecifiersIn(code: string): string[] {
  const made = [...code.matchAll(/([\w$]+)\s*=\s*(?:\/\*[^*]*\*\/\s*)?(?:[\w$]+\.)?createRequire\(/g)]
    .map(([, name]) => name.replaceAll("$", "\\$"));
  const callees = [...made, String.raw`(?:[\w$]+\.)?createRequire\([\w.]+\)`].map((name) => `${name}(?:\\.resolve)?`);
  const call = String.raw`(?<![\w$.])(?:${callees.join("|")}|(?:require|import\.meta)\.resolve)\(\s*${TEXT}\s*[,)]`;
  return [...code.matchAll(new RegExp(call, "g"))].map((match) => match[1]);
}

/** The lines, counted from 1, on which a module takes its folder for a path that cannot be told from the text. */
export function unfollowedLinesIn(text: string, module: string): number[] {
  const code = withoutComments(text);
  const followed = mentionsIn(code, module).filter(({ path, to }) =>
    existsSync(path) ? !isWithin(path, module) : !/^\s*[+$]/.test(code.slice(to, to + 8))
  );
  const lines = [...code.matchAll(USE)]
    .filter(({ 0: use, index }) => !followed.some(({ from, to }) => from < index + use.length && index < to))
    .map(({ index }) => code.slice(0, index).split("\n").length);
  return [...new Set(lines)];
}

/** Empties the comments that start a line, which is where examples are. */
function withoutComments(code: string): string {
  return code.replace(/^[ \t]*(?:\/\/.*|\/\*[^]*?\*\/)/gm, (comment) => comment.replace(/[^\n]/g, ""));
}
