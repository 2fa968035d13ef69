// Turns a chunk from an ES module into the function that src/serverless/deployable/linker.ts runs. esbuild can rewrite
// imports as reads from objects, which keeps them live, but not around a top-level await. So the imports are lifted
// out, the rest goes inside an async function, and esbuild is given that.
import { Buffer } from "node:buffer";
import { transform } from "esbuild";
import { DEFAULT, EVERYTHING } from "../../serverless/deployable/bindings.ts";
import { IMPORTED } from "../../serverless/deployable/linker.ts";
import type { SourceMap } from "../../serverless/deployable/source-map.ts";
import { MODULE } from "./generated.ts";
import { oneLineDown } from "./maps.ts";
import type { BundledChunk } from "./split.ts";

/** Code with its source map. */
export interface Mapped {
  readonly code: string;
  readonly map: SourceMap;
}

/** Takes the exports. Assigning them to something would put its name before that of each function in a stack trace. */
const GIVE = "__vernalGive";

// These are statements as the bundler prints them. A name from or for another module may be a string, or have escapes.
const IMPORT = /^import (?:((?:[\w$\\\s,{}*]|"(?:[^"\\\n]|\\.)*")+) from )?"([^"\n]+)"(?: with (\{[^}]*}))?;$/gm;
/** The exports have a line each, and only comments with licences come after them. */
const EXPORTS = /^export \{((?:\n {2}.*)*)\n?};\n(?=(\/\*![^]*|\/\/![^]*)?$(?![^]))/m;

/** A chunk without the statements that only a module may have. Every line stays where it was, so the map stays true. */
interface Parts {
  /** Import statements with plain names, all on one line. */
  readonly imports: string;
  readonly body: string;
  /** An object literal with a getter for each export. */
  readonly exports: string;
}

/** Gives a script whose value is the `Chunk`. */
export async function toFunction(chunk: BundledChunk, map: SourceMap): Promise<Mapped> {
  const before = chunk.imports.map((name) => `./${name}`);
  const { imports, body, exports } = takeApart(chunk.code, before);
  const alias = aliasForImport(body);
  const inline = Buffer.from(JSON.stringify(oneLineDown(map))).toString("base64");
  const result = await transform(
    `${imports} ${GIVE}((async function () {\n${alias.hide(body)}\nreturn ${exports}; })());\n` +
      `//# sourceMappingURL=data:application/json;base64,${inline}`,
    {
      format: "cjs",
      minify: true,
      lineLimit: 500,
      legalComments: "eof",
      sourcemap: "external",
      sourcesContent: false,
      define: { "import.meta": `${MODULE}.meta`, [alias.name]: `${MODULE}.import` },
      // `process` is a parameter so that no later tool takes `process.env` for something that it may fill in.
      banner: `({imports:${
        JSON.stringify(before)
      },run:(require,${MODULE},process)=>new Promise(${GIVE}=>{"use strict";`,
      footer: "})})",
    },
  );
  return { code: alias.restore(result.code), map: JSON.parse(result.map) };
}

function takeApart(code: string, chunks: readonly string[]): Parts {
  const imports: string[] = [];
  let getters: string[] = [];
  const linesOf = (text: string) => text.replace(/[^\n]/g, "");
  const body = code.replace(IMPORT, (statement, clause: string | undefined, specifier: string, attributes) => {
    // Anything else is text that only looks like an import, as in a template literal.
    if (!chunks.includes(specifier) && !specifier.startsWith(IMPORTED)) return statement;
    if (clause) imports.push(`import { ${namesIn(clause)} } from "${specifier}";`);
    const isPackage = specifier.startsWith(IMPORTED) && !specifier.startsWith(`${IMPORTED}node:`);
    const options = attributes ? `, { with: ${attributes.replaceAll("\n", " ")} }` : "";
    return (isPackage ? `await import("${specifier.slice(IMPORTED.length)}"${options});` : "") + linesOf(statement);
  }).replace(EXPORTS, (statement, list: string) => {
    getters = [...list.matchAll(/^ {2}([\w$]+)(?: as (.+?))?,?$/gm)]
      .map(([, local, name = local]) => `get ${name}() { return ${local}; }`);
    return linesOf(statement);
  });
  return { imports: imports.join(" "), body, exports: `{ ${getters.join(", ")} }` };
}

/** An import clause as a list of plain names, for which esbuild adds no code that would load or copy the module. */
function namesIn(clause: string): string {
  const [, outside, listed = ""] = /^([^{]*)(?:\{(.*)})?/.exec(clause.replaceAll("\n", " "))!;
  const items = outside.split(",").map((item) => item.trim()).filter(Boolean);
  return [
    ...items.map((item) => item.startsWith("*") ? EVERYTHING + item.slice(1) : `${DEFAULT} as ${item}`),
    listed.replace(/(?<=^|,)\s*default(?= as )/g, () => DEFAULT),
  ].join(", ");
}

/**
 * esbuild can replace a name but not `import(`. So each one in the text is given a name of the same length; esbuild
 * replaces those that are calls, and those that are left, in strings for instance, are put back.
 */
function aliasForImport(code: string): { name: string; hide(code: string): string; restore(code: string): string } {
  let count = 0;
  while (code.includes(`imp${count}rt`) && count < 9) count++;
  const name = `imp${count}rt`;
  const evenAcrossLines = new RegExp([...name].join(String.raw`(?:\\\n)?`), "g");
  return {
    name,
    hide: (code) => code.replace(/(?<![\w$#])import(?=\()/g, name),
    restore: (code) => code.replace(evenAcrossLines, (text) => text.replace(/\d/, "o")),
  };
}
