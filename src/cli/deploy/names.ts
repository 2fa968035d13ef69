// Libraries read the name of a class, to name a table or a kind of error, and minifying changes it. esbuild can put
// every name back, by a call after each function and class, but thousands of those calls slow a start. So the calls
// that are not worth their cost are blanked out. Nothing moves, and the map stays true.
import { decode, type SourceMap } from "../../serverless/deployable/source-map.ts";

/** esbuild's name for the function that it calls, which the map remembers. */
const HELPER = "__name";

/** Packages that every start loads, and that read no names of their own. */
const FRAMEWORK = /^\.\.\/node_modules\/(vernal|hono|valibot|@hono\/node-server)\//;

/** One call of the helper. Its places are offsets in the code. */
interface Naming {
  readonly source: string;
  readonly name: string;
  readonly isClass: boolean;
  /** From where to where the text is that does the naming. */
  readonly spans: readonly (readonly [number, number])[];
}

/** The code of a chunk that was bundled with `keepNames`, less the naming of plain functions. */
export function withFewerNames(code: string, map: SourceMap): string {
  const spans = namingsIn(code, map).filter((naming) => !matters(naming)).flatMap(({ spans }) => spans);
  let [result, done] = ["", 0];
  for (const [from, to] of spans.sort(([a], [b]) => a - b)) {
    result += code.slice(done, from) + code.slice(from, to).replace(/[^\n]/g, " ");
    done = to;
  }
  return result + code.slice(done);
}

/** A function with a capital letter is a constructor or a component. A logger shows the class of any error. */
function matters({ source, name, isClass }: Naming): boolean {
  return FRAMEWORK.test(source) ? /^[A-Z].*(Error|Exception)$/.test(name) : isClass || /^[_$]*\p{Lu}/u.test(name);
}

function namingsIn(code: string, { mappings, sources, names = [] }: SourceMap): Naming[] {
  const lineStarts = [0, ...[...code.matchAll(/\n/g)].map(({ index }) => index + 1)];
  const namings: Naming[] = [];
  /** Where each call around a whole function starts, by its origin. The name that ends it has the same origin. */
  const unended = new Map<string, number>();
  decode(mappings).forEach((segments, line) => {
    for (const [column, source, sourceLine, sourceColumn, name] of segments) {
      if (source === undefined) continue;
      const [at, origin] = [lineStarts[line] + column, `${source}:${sourceLine}:${sourceColumn}`];
      const [start, isHelper] = [unended.get(origin), name !== undefined && names[name] === HELPER];
      const found = isHelper ? shortCallAt(code, at) : start !== undefined && longCall(code, start, at);
      if (found) {
        namings.push({ source: sources[source], ...found });
        unended.delete(origin);
      } else if (isHelper) unended.set(origin, at);
    }
  });
  return namings;
}

type Call = Omit<Naming, "source">;

/** A call such as `n(a, "parse")`, or a class's `static { n(this, "User"); }`. */
function shortCallAt(code: string, at: number): Call | undefined {
  const match = matchAt(/([\w$]+)\(([\w$]+)(,\s*"([^"\\\n]*)")\)/y, code, at);
  if (!match) return undefined;
  const [call, callee, named, rest, name] = match;
  const end = at + call.length;
  const block = matchAt(/(?<=(\bstatic\s*\{\s*))[^)]*\)(;?\s*})/y, code, at);
  if (block && named === "this") return { name, isClass: true, spans: [[at - block[1].length, end + block[2].length]] };
  return { name, isClass: named === "this", spans: [[at, at + callee.length], [end - 1 - rest.length, end - 1]] };
}

/** A call such as `n(() => {}, "parse")`, if one goes from `start` to a name that is at `at`. */
function longCall(code: string, start: number, at: number): Call | undefined {
  const [callee, last] = [matchAt(/[\w$]+(?=\()/y, code, start), matchAt(/(?<=(,\s*))"([^"\\\n]*)"\)/y, code, at)];
  if (!callee || !last) return undefined;
  const end = at + last[0].length;
  // A package's own map may give a whole line one origin, so the origin alone is no proof.
  const text = code.slice(start, end);
  if (text.split("(").length !== text.split(")").length) return undefined;
  // V8 compiles a function in brackets at once, used or not. So they go too, where it is the whole of a value.
  const isWhole = matchAt(/(?<=(?:[^=!<>]=|:)\s*(?:\/\* @__PURE__ \*\/\s*)?)/y, code, start) &&
    matchAt(/\s*[,;)}]/y, code, end) && !/\bin\b/.test(text);
  const [opened, closed] = [start + callee[0].length + (isWhole ? 1 : 0), isWhole ? end : end - 1];
  return { name: last[2], isClass: false, spans: [[start, opened], [at - last[1].length, closed]] };
}

function matchAt(sticky: RegExp, code: string, at: number): RegExpExecArray | null {
  sticky.lastIndex = at;
  return sticky.exec(code);
}
