// The few lines that the build writes itself. Each only calls code in src/serverless/deployable.
import { spawnSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { bundle } from "../bundler.ts";
import { findPackage } from "../project.ts";
import type { Installed } from "../runtimes.ts";
import { NODE_ADAPTER } from "./node-adapter.ts";
import type { Job } from "./targets.ts";

/** In a chunk that is a function, the parameter that is its `Module`. */
export const MODULE = "__vernalModule";
/** The module of a Worker that holds its source maps. */
export const STACK_MAPS = "./stack-maps.js";

const literal = JSON.stringify;

/** An import of one of Vernal's own modules, from `src/` or from `dist/`, whichever this one is in. */
export function importOwn(names: string, module: string): string {
  const path = fileURLToPath(import.meta.url.replace(/cli\/deploy\/generated(?=\.\w+$)/, module));
  return `import { ${names} } from ${literal(path)};\n`;
}

/** Bundles generated code with what it calls. */
export async function withOwnCode(contents: string, { globalName }: { globalName?: string } = {}): Promise<string> {
  const { outputFiles: [{ text }] } = await bundle({
    stdin: { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) },
    format: globalName ? "iife" : "esm",
    globalName,
    platform: "node",
    minify: true,
    tsconfigRaw: {},
  });
  return text;
}

/** The module that is evaluated before any of the entry's code. Bun and Deno read source maps by themselves. */
export async function setupOf({ target, nativeFetch }: Job, compiler: Installed | undefined): Promise<string> {
  const lines: string[] = [];
  if (target.name === "workers") {
    lines.push(
      importOwn("mapsFrom, mapStackTraces", "serverless/deployable/stack-traces"),
      `import maps from ${literal(STACK_MAPS)};`,
      "mapStackTraces(mapsFrom(maps));",
    );
  }
  if (target.runtime === "node") {
    lines.push(
      importOwn("mapsIn, mapStackTraces", "serverless/deployable/stack-traces"),
      "mapStackTraces(mapsIn(import.meta.dirname));",
    );
  }
  if (compiler?.name === "node" && !nativeFetch) {
    lines.push(
      importOwn("installLightFetch", "serverless/lambda/light-fetch/install"),
      `installLightFetch(${literal(await checkedRelease(compiler))});`,
    );
  }
  return lines.join("\n");
}

/** The module that adds the deployable's own sources to each run. */
export function sourcesOf({ target, project }: Job): string {
  if (target.runtime !== "node") return "";
  const lines = [
    importOwn("addToEveryRun", "application/every-run"),
    importOwn("carryAdapter, reportCaches", "serverless/deployable/sources"),
    'import { bootstrapInitializer } from "vernal";',
    `addToEveryRun(bootstrapInitializer(reportCaches(${MODULE}.caches)));`,
  ];
  if (target.name === "node" && findPackage(NODE_ADAPTER, project.root)) {
    lines.push(`carryAdapter(() => import(${literal(NODE_ADAPTER)}));`);
  }
  return lines.join("\n");
}

/** Names the undici of this Node if the light classes can work with it, and is otherwise empty. */
async function checkedRelease(node: Installed): Promise<string> {
  const input = await withOwnCode(
    importOwn("assignsItsExports, undiciRelease", "serverless/lambda/light-fetch/native") +
      "if (assignsItsExports()) console.log(undiciRelease());",
  );
  const env = { ...process.env, NODE_OPTIONS: "" };
  return spawnSync(node.path, ["--input-type=module"], { input, env, encoding: "utf8" }).stdout?.trim() ?? "";
}

/** The `Index` that the linker takes, as code. */
export function indexLiteral(chunks: readonly string[], meta = "import.meta"): string {
  const specifiers = literal(chunks.map((name) => `./${name}`));
  return `{ meta: ${meta}, chunks: ${specifiers}, import: (specifier, options) => import(specifier, options) }`;
}

/** The `index.js` for chunks that are functions. It has no cache, so it is as small as it can be. */
export function indexOf({ target }: Job, chunks: readonly string[], exports: readonly string[]): Promise<string> {
  const [load, module] = target.runtime === "bun" ? ["loadOnBun", "on-bun"] : ["loadOnNode", "on-node"];
  return withOwnCode(
    importOwn(load, `serverless/deployable/${module}`) +
      `const entry = await ${load}(${indexLiteral(chunks)});\n` +
      exports.map((name, n) => `const e${n} = entry[${literal(name)}]; export { e${n} as ${literal(name)} };\n`).join(
        "",
      ),
  );
}

/** Part of a line, which gives an ES module the `require` that bundled CommonJS code expects. */
export async function requireLine({ target }: Job): Promise<string> {
  const url = target.name === "workers" ? '"file:///bundle/index.js"' : "import.meta.url";
  const code = await withOwnCode(
    `${importOwn("requireFrom", "serverless/deployable/require")}export { requireFrom };`,
    {
      globalName: "require",
    },
  );
  return `${code.trim()}require=require.requireFrom(${url});`;
}
