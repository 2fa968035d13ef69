// What a module's text says of its exports. esbuild prints the module first, so that each top-level statement starts a
// line, imports and exports have one form each, and no comment or template is left to mislead.
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { type Loader, transform } from "esbuild";
import { reachable } from "../../base/reachable.ts";

/** An export that is not plainly a function, a class or a constant. */
export interface Value {
  readonly name: string;
  /** The specifiers of the imports that it may be made from. */
  readonly madeFrom: readonly string[];
  /** The code that gives it its value. */
  readonly initializer: string;
}

export interface Syntax {
  readonly hasExports: boolean;
  readonly values: readonly Value[];
  readonly specifiers: readonly string[];
  /** Whether its top level does more than declare things. */
  readonly doesWork: boolean;
  /** Whether it may pass on what another module exports. */
  readonly passesOn: boolean;
}

const TEXT = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;
const DECLARATION = /^(?:(?:async )?function\*? |class |const |let |var )/;
const INERT = /^(?:async )?(?:function[ *(]|class |\([^()]*\) =>)/;
/** An assignment to a name or to its property, or an addition to it. */
const WRITE = /(?<![\w$.])([\w$]+)(?:\.[\w$]+|\[[^\]\n]*])*(?: (?:\?\?|\|\|)?= |\.(?:push|unshift|splice|add|set)\()/g;

const wordsOf = (code: string): string[] => code.replace(TEXT, "").match(/[a-z_$][\w$]*/gi) ?? [];

/** `undefined` if the module cannot be parsed. */
export async function readSyntax(path: string): Promise<Syntax | undefined> {
  const options = { format: "esm", legalComments: "none", supported: { "template-literal": false } } as const;
  const loader = extname(path).replace(/^\.m?/, "") as Loader;
  const printed = await transform(readFileSync(path, "utf8"), { ...options, loader }).catch(() => undefined);
  return printed && syntaxOf(printed.code.replaceAll("/* @__PURE__ */ ", "").split(/^(?=[^\s})\]])/m));
}

function syntaxOf(statements: readonly string[]): Syntax {
  const imported = new Map<string, string>();
  const declared = new Map<string, string>();
  const exported: [local: string, name: string][] = [];
  const [specifiers, stars, work]: string[][] = [[], [], []];
  for (const statement of statements.filter((statement) => statement.trim())) {
    const [, verb, clause, specifier] = /^(import|export) (?:([^]*?) from )?["'](.*?)["'](?:;| with)/.exec(statement) ??
      [];
    if (verb) specifiers.push(specifier);
    if (verb === "import") { for (const name of wordsOf(clause ?? "")) imported.set(name, specifier); }
    else if (verb) stars.push(specifier);
    else if (statement.startsWith("export {")) {
      for (const [, local, name] of statement.matchAll(/^ {2}(\S+?)(?: as (.*?))?,?$/gm)) {
        exported.push([local, name ?? local]);
      }
    } else if (DECLARATION.test(statement)) { for (const name of namesIn(statement)) declared.set(name, statement); }
    else work.push(statement);
  }

  const changes = changesByName(work, declared);

  /** Follows the names in some code to the imports behind them. */
  const importsBehind = (local: string) => {
    const found = new Set<string>();
    const names = new Set([local]);
    for (const name of names) {
      if (imported.has(name)) found.add(imported.get(name)!);
      const declaration = declared.get(name) ?? "";
      const code = [declaration, ...changes.get(name) ?? []].join("");
      for (const word of wordsOf(code)) names.add(word);
      for (const [, specifier] of code.matchAll(/\b(?:import|require)\("(.*?)"/g)) found.add(specifier);
      if (code.includes('"~kind"')) found.add("vernal");
    }
    return [...found];
  };
  const values = exported.flatMap(([local, name]): Value[] => {
    const declaration = declared.get(local) ?? "";
    const initializer = initializerOf(declaration);
    if (INERT.test(initializer) && namesIn(declaration).length === 1) return [];
    const madeFrom = declaration || imported.has(local) ? importsBehind(local) : specifiers;
    return madeFrom.length ? [{ name, madeFrom, initializer }] : [];
  });
  for (const specifier of stars) values.push({ name: "*", madeFrom: [specifier], initializer: "" });
  return {
    values,
    specifiers,
    hasExports: exported.length + stars.length > 0,
    doesWork: work.length > 0 || statements.some((line) => /^(const|let|var) [^=]*= \(?await /.test(line)),
    passesOn: values.some(({ initializer }) => !/^[\w$.]+\(/.test(initializer)),
  };
}

/** For each name, the statements of `work` that may fill it in: directly, or through the module's own functions. */
function changesByName(work: readonly string[], declared: ReadonlyMap<string, string>): Map<string, string[]> {
  const changes = new Map<string, string[]>();
  for (const statement of work) {
    const reached = reachable(
      [statement],
      (code) => wordsOf(code).map((name) => declared.get(name) ?? "").filter((text) => INERT.test(initializerOf(text))),
    );
    const written = [...[...reached].join("").matchAll(WRITE)].map(([, name]) => name);
    // A variable or a list may also be handed to what fills it.
    const handed = wordsOf(statement).filter((name) => /^(let|var) |= (\[|new )/.test(declared.get(name) ?? ""));
    for (const name of new Set([...written, ...handed].filter((name) => declared.has(name)))) {
      if (!changes.has(name)) changes.set(name, []);
      changes.get(name)!.push(statement);
    }
  }
  return changes;
}

function initializerOf(declaration: string): string {
  return /^(?:const|let|var) [^=]*= ([^]*)/.exec(declaration)?.[1] ?? declaration;
}

/** The names that a declaration makes, and now and then one more. */
function namesIn(declaration: string): string[] {
  if (!/^(const|let|var) /.test(declaration)) return wordsOf(declaration.replace(DECLARATION, "")).slice(0, 1);
  const further = [...declaration.matchAll(/^(?:\S.*?)?, ([\w$]+) = /gm)].map(([, name]) => name);
  const onFirstLine = [...declaration.split("\n")[0].matchAll(/, ([\w$]+) = /g)].map(([, name]) => name);
  return [...new Set([...wordsOf(declaration.split("=")[0]).slice(1), ...onFirstLine, ...further])];
}
