// Enough of a module's structure to tell which imports each bean needs. esbuild prints every module in one style, with
// each top-level statement at the margin, so patterns can do the work of a parser.
import { extname } from "node:path";
import { type Loader, transform } from "esbuild";

/** A top-level statement that is neither an import nor a list of exports. */
export interface Statement {
  readonly declares: string | undefined;
  /** Every word in it that could be a variable. */
  readonly mentions: ReadonlySet<string>;
  /** The name of the bean that it seems to define, and whether that was given as `name: "…"`. */
  readonly bean: { readonly name: string; readonly isCertain: boolean } | undefined;
}

export interface Import {
  readonly specifier: string;
  /** The export that each local name stands for, or `*`. There are none in an import for its side effects. */
  readonly names: ReadonlyMap<string, string>;
  readonly isExportAll: boolean;
}

export interface Outline {
  readonly imports: readonly Import[];
  readonly statements: readonly Statement[];
  /** The local name of each export. */
  readonly exports: ReadonlyMap<string, string>;
}

const STRING = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;
const IMPORT = /^(?:import|(export) \*) (?:([^"]*?) ?from )?"([^"]+)"/;
const DECLARATION = /^(?:const|let|var|class|(?:async )?function\*?) ([\w$]+)/;
const CALL = /^(?:const|let|var) [\w$]+ = (?:\/\*.*?\*\/ )?(?!application\b)[\w$.]+\(\s*([^]*)/;

export async function outlineOf(source: string, path: string): Promise<Outline> {
  const { code } = await transform(source, {
    loader: extname(path).replace(/^\.[cm]?/, "") as Loader,
    format: "esm",
    legalComments: "none",
    charset: "utf8",
    supported: { "template-literal": false }, // The lines of one could start at the margin.
  });
  const [imports, statements, exports] = [[] as Import[], [] as Statement[], new Map<string, string>()];
  for (const text of code.split(/\n(?=[^\s})\]])/)) {
    const [, exportAll, clause = "", specifier] = IMPORT.exec(text) ?? [];
    if (specifier) imports.push({ specifier, names: namesIn(clause), isExportAll: !!exportAll });
    else if (text.startsWith("export {")) { for (const [local, name] of pairsIn(text)) exports.set(name, local); }
    else {
      const mentions = new Set(text.replace(STRING, "").match(/(?<![\w$]|[^.]\.)[A-Za-z_$][\w$]*/g));
      statements.push({ declares: DECLARATION.exec(text)?.[1], mentions, bean: beanIn(text) });
    }
  }
  return { imports, statements, exports };
}

/** The `a` and `b as c` between braces, as [a, a] and [b, c]. */
function pairsIn(text: string): [string, string][] {
  const items = /\{([^}]*)}/.exec(text)?.[1].split(",").map((item) => item.trim()).filter(Boolean) ?? [];
  return items.map((item) => item.split(" as ")).map(([first, second = first]) => [first, second]);
}

function namesIn(clause: string): Map<string, string> {
  const names = new Map(pairsIn(clause).map(([name, local]) => [local, name]));
  const [first, namespace] = [/^[\w$]+/.exec(clause)?.[0], /\* as ([\w$]+)/.exec(clause)?.[1]];
  if (first) names.set(first, "default");
  if (namespace) names.set(namespace, "*");
  return names;
}

/** Finds `const db = bean({ name: "db", … })`, or a helper's `const db = pool("db")`. */
function beanIn(text: string): Statement["bean"] {
  const args = CALL.exec(text)?.[1] ?? "";
  const option = /^\{(?:[^{}]*? |[^]*?\n {2})name: "([^"]+)"/.exec(args)?.[1];
  const name = option ?? /^"([^"]+)"/.exec(args)?.[1];
  return name ? { name, isCertain: !!option && /\b(create|mount)\b/.test(args) } : undefined;
}
