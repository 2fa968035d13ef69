import { basename, join, relative, sep } from "node:path";
import type { BuildOptions, BuildResult, Metafile, Plugin } from "esbuild";
import { bundle } from "../bundler.ts";
import { warn } from "../command.ts";
import { frontsOf, generatedModules, redirectImports, type Survey } from "./fronts.ts";
import { sourcesOf } from "./generated.ts";
import { loadedBefore, reachableOutputs } from "./loads.ts";
import { portableMap } from "./maps.ts";
import { withFewerNames } from "./names.ts";
import { chunksBefore } from "./order.ts";
import type { Resolution } from "./packages.ts";
import type { Job } from "./targets.ts";

/** One file of code, as an ES module. */
export interface BundledChunk {
  readonly name: string;
  readonly code: string;
  readonly map: string;
  /** The names of the chunks to evaluate before it, in order. Its code may import fewer, or in another order. */
  readonly imports: readonly string[];
  /** The bytes that each module has in it, by the module's path from the project. */
  readonly modules: Readonly<Record<string, number>>;
  /** If an `import()` loads it: the module that was asked for, and the modules that ask, each with its words for it. */
  readonly load?: { readonly module: string; readonly importers: readonly (readonly [string, string])[] };
}

/** An import statement or a `require` of one of Node's modules. */
export interface BuiltinUse {
  readonly id: string;
  readonly importer: string;
  readonly isRequired: boolean;
}

/** The application, cut at each `import()`. */
export interface Bundled {
  /** The entry's comes first. */
  readonly chunks: readonly BundledChunk[];
  readonly exports: readonly string[];
  /** Files that the code imports and that are not code, by name. */
  readonly assets: Readonly<Record<string, Uint8Array>>;
  readonly builtins: readonly BuiltinUse[];
}

const OUTDIR = "unwritten";
const [START, SETUP] = ["vernal:start", "vernal:setup"];
/** Apart from the setup, which must reach no `import()`: esbuild would evaluate what that leads to first. */
const SOURCES = "vernal:sources";
const literal = JSON.stringify;

type Result = BuildResult<{ write: false; metafile: true }>;

/**
 * Bundles twice: once to learn what each `import()` loads, and once to cut the code by that. `setup` is the code of a
 * module to evaluate before the entry.
 */
export async function split(job: Job, resolution: Resolution, setup: string): Promise<Bundled> {
  const { project: { root }, target, keepNames } = job;
  const generated = new Map([[SETUP, setup], [SOURCES, sourcesOf(job)]]);
  const optionsWith = (...plugins: Plugin[]): BuildOptions => ({
    ...target.resolution,
    ...resolution.options,
    absWorkingDir: root,
    outdir: OUTDIR,
    format: "esm",
    target: "es2024",
    splitting: true,
    minifySyntax: true,
    plugins: [...plugins, generatedModules(generated, root), ...resolution.plugins],
  });

  const first = await bundle({
    ...optionsWith(),
    entryPoints: [{ in: SETUP, out: "setup" }, { in: SOURCES, out: "sources" }, { in: job.entry, out: "entry" }],
  });
  const exports = exportsOfEntry(first, root);
  const roots = [SETUP, SOURCES, relative(root, job.entry).split(sep).join("/")];
  const before = await loadedBefore(first.metafile, roots, root);
  const survey = { inputs: first.metafile.inputs, targets: new Set(before.keys()), fronts: frontsOf(before, root) };
  for (const { name, code } of survey.fronts.values()) generated.set(name, code);
  const [entry, names] = [literal(job.entry), exports.map((name) => literal(name)).join(", ")];
  const imports = [SETUP, SOURCES, job.entry].map((module) => `import ${literal(module)};\n`).join("");
  generated.set(START, `${imports}export { ${names} } from ${entry};`);

  const second = await bundle({
    ...optionsWith(redirectImports(survey, root)),
    entryPoints: [{ in: START, out: target.chunks === "modules" ? "index" : "main" }],
    chunkNames: "[name]-[hash]",
    minifyIdentifiers: true,
    // Chunks that become functions are minified then. Until that, their imports and exports have lines of their own.
    ...target.chunks === "modules" && { minifyWhitespace: true, lineLimit: 500 },
    keepNames: true,
    sourcemap: "external",
    sourcesContent: false,
  });
  const { chunks, assets } = filesOf(second, survey, root);
  const lighter = (chunk: BundledChunk): BundledChunk => ({
    ...chunk,
    code: withFewerNames(chunk.code, portableMap(chunk.map, root)),
  });
  return { chunks: keepNames ? chunks : chunks.map(lighter), assets, exports, builtins: builtinsOf(second.metafile) };
}

function exportsOfEntry({ metafile, outputFiles }: Result, root: string): string[] {
  const { text } = outputFiles.find(({ path }) => path === join(root, OUTDIR, "entry.js"))!;
  if (/^export \* from "/m.test(text)) {
    warn(
      "The entry has `export *` from a module that is not bundled, and index.js will lack those. List them by name.",
    );
  }
  return metafile.outputs[`${OUTDIR}/entry.js`].exports;
}

function filesOf({ metafile, outputFiles }: Result, survey: Survey, root: string): Pick<Bundled, "chunks" | "assets"> {
  const files = new Map(outputFiles.map((file) => [file.path, file]));
  const fileAt = (path: string) => files.get(join(root, path));
  const targets = new Map([...survey.fronts].map(([module, { name }]) => [name, module]));
  const paths = reachableOutputs(metafile, [START]);
  const code = chunksBefore(metafile, paths.filter((path) => fileAt(`${path}.map`)));
  const chunks = [...code].map(([path, before]): BundledChunk => {
    const { inputs, entryPoint } = metafile.outputs[path];
    const module = targets.get(entryPoint!);
    return {
      name: basename(path),
      code: fileAt(path)!.text,
      map: fileAt(`${path}.map`)!.text,
      imports: before.map((other) => basename(other)),
      modules: Object.fromEntries(Object.entries(inputs).map(([module, { bytesInOutput }]) => [module, bytesInOutput])),
      load: module ? { module, importers: importersOf(survey.inputs, module) } : undefined,
    };
  });
  const assets = paths.filter((path) => !code.has(path)).map((path) => [basename(path), fileAt(path)!.contents]);
  return { chunks, assets: Object.fromEntries(assets) };
}

function builtinsOf(metafile: Metafile): BuiltinUse[] {
  return reachableOutputs(metafile, [START]).map((path) => metafile.outputs[path]).flatMap(({ inputs, imports }) =>
    Object.keys(inputs).flatMap((importer) =>
      (metafile.inputs[importer]?.imports ?? [])
        .filter(({ kind, path }) => kind !== "dynamic-import" && path.startsWith("node:"))
        .filter(({ path }) => imports.some((kept) => kept.path === path))
        .map(({ path, kind }) => ({ id: path, importer, isRequired: kind === "require-call" }))
    )
  );
}

function importersOf(inputs: Metafile["inputs"], module: string): [importer: string, specifier: string][] {
  return Object.entries(inputs).flatMap(([importer, { imports }]) =>
    imports.filter(({ kind, path }) => kind === "dynamic-import" && path === module)
      .map(({ original = module }): [string, string] => [importer, original])
  );
}
