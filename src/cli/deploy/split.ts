import { basename, extname, join, relative, resolve, sep } from "node:path";
import type { BuildOptions, Metafile, Plugin } from "esbuild";
import { bundle } from "../bundler.ts";
import { setupOf } from "./generated.ts";
import { loadedBefore, reachableOutputs } from "./loads.ts";
import { packageOf, type Resolution } from "./packages.ts";
import type { Job } from "./targets.ts";

/** One file of code, as an ES module. */
export interface BundledChunk {
  readonly name: string;
  readonly code: string;
  readonly map: string;
  /** The names of the chunks that it imports statically. */
  readonly imports: readonly string[];
  /** The bytes that each module has in it, by the module's path from the project. */
  readonly modules: Readonly<Record<string, number>>;
  /** If an `import()` loads it: the module that was asked for, and the modules that ask, each with its words for it. */
  readonly load?: { readonly module: string; readonly importers: readonly (readonly [string, string])[] };
}

/** The application, cut at each `import()`. */
export interface Bundled {
  /** The entry's comes first. */
  readonly chunks: readonly BundledChunk[];
  readonly exports: readonly string[];
  /** Files that the code imports and that are not code, by name. */
  readonly assets: Readonly<Record<string, Uint8Array>>;
}

const OUTDIR = "unwritten";
const [START, SETUP] = ["vernal:start", "vernal:setup"];
const literal = JSON.stringify;

/** Bundles twice: once to learn what each `import()` loads, and once to cut the code by that. */
export async function split(job: Job, resolution: Resolution): Promise<Bundled> {
  const { project: { root }, target, keepNames } = job;
  const entry = relative(root, job.entry).split(sep).join("/");
  const generated = new Map([[SETUP, setupOf(job)]]);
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

  const { metafile: survey } = await bundle({
    ...optionsWith(),
    entryPoints: [{ in: SETUP, out: "setup" }, { in: job.entry, out: "entry" }],
  });
  const { exports } = survey.outputs[`${OUTDIR}/entry.js`];
  const before = await loadedBefore(survey, [SETUP, entry], root);
  const specifierOf = (module: string) => literal(generated.has(module) ? module : resolve(root, module));
  const names = exports.map((name) => literal(name)).join(", ");
  generated.set(
    START,
    `import ${literal(SETUP)};\nimport ${specifierOf(entry)};\nexport { ${names} } from ${specifierOf(entry)};`,
  );

  // Each `import()` gets a module in front of its target. Since that exports `then`, the importer gets the target itself.
  const fronts = new Map<string, string>();
  for (const [module, earlier] of before) {
    if (!isScript(module)) continue;
    const name = (packageOf(module)?.split("/").at(-1) ?? basename(module, extname(module))).replace(/[^\w-]/g, "_");
    fronts.set(module, `vernal:${fronts.size}/${name}.mjs`);
    generated.set(
      fronts.get(module)!,
      earlier.filter((other) => other === SETUP || isScript(other)).map((other) => `import ${specifierOf(other)};\n`)
        .join("") +
        `import * as target from ${specifierOf(module)};\nexport const then = (resolve) => resolve(target);`,
    );
  }
  const redirects = redirectImports(
    root,
    survey,
    (module) => fronts.get(module) ?? (before.has(module) ? "kept" : "dropped"),
  );
  const { metafile, outputFiles } = await bundle({
    ...optionsWith(redirects),
    entryPoints: [{ in: START, out: target.chunks === "modules" ? "index" : "main" }],
    chunkNames: "[name]-[hash]",
    minifyIdentifiers: true,
    // Chunks that become functions are minified then. Until that, their imports and exports have lines of their own.
    ...target.chunks === "modules" && { minifyWhitespace: true, lineLimit: 500 },
    keepNames,
    sourcemap: "external",
    sourcesContent: false,
  });

  const files = new Map(outputFiles.map((file) => [file.path, file]));
  const targets = new Map([...fronts].map(([module, front]) => [front, module]));
  const paths = reachableOutputs(metafile, [START]);
  const isCode = (path: string) => files.has(join(root, `${path}.map`));
  const chunks = paths.filter(isCode).map((path): BundledChunk => {
    const { imports, inputs, entryPoint } = metafile.outputs[path];
    const module = targets.get(entryPoint!);
    return {
      name: basename(path),
      code: files.get(join(root, path))!.text,
      map: files.get(join(root, `${path}.map`))!.text,
      imports: imports.filter(({ kind, path }) => kind === "import-statement" && isCode(path)).map(({ path }) =>
        basename(path)
      ),
      modules: Object.fromEntries(Object.entries(inputs).map(([module, { bytesInOutput }]) => [module, bytesInOutput])),
      load: module ? { module, importers: importersOf(survey, module) } : undefined,
    };
  });
  const assets = paths.filter((path) => !isCode(path)).map((
    path,
  ) => [basename(path), files.get(join(root, path))!.contents]);
  return { chunks, exports, assets: Object.fromEntries(assets) };
}

/** Whether a module is a file of code, and not JSON, an asset or a stand-in of the bundler's. */
function isScript(module: string): boolean {
  return /^[^:]*\.[cm]?[jt]sx?$/.test(module);
}

function importersOf({ inputs }: Metafile, module: string): [importer: string, specifier: string][] {
  return Object.entries(inputs).flatMap(([importer, { imports }]) =>
    imports.filter(({ kind, path }) => kind === "dynamic-import" && path === module)
      .map(({ original = module }): [string, string] => [importer, original])
  );
}

function generatedModules(modules: Map<string, string>, resolveDir: string): Plugin {
  return {
    name: "vernal-generated",
    setup(build) {
      build.onResolve(
        { filter: /^vernal:/ },
        ({ path }) => ({ path: path.slice("vernal:".length), namespace: "vernal" }),
      );
      build.onLoad(
        { filter: /./, namespace: "vernal" },
        ({ path }) => ({ contents: modules.get(`vernal:${path}`), resolveDir }),
      );
    },
  };
}

/** Sends each `import()` to its front. One in code that is dropped is not followed, lest it keep anything alive. */
function redirectImports(root: string, { inputs }: Metafile, frontOf: (module: string) => string): Plugin {
  return {
    name: "vernal-loads",
    setup(build) {
      build.onResolve({ filter: /./ }, ({ kind, path, importer, namespace, pluginData }) => {
        if (kind !== "dynamic-import" || pluginData) return undefined;
        const from = namespace === "file" ? relative(root, importer).split(sep).join("/") : `${namespace}:${importer}`;
        const edge = inputs[from]?.imports.find((edge) => edge.kind === kind && (edge.original ?? edge.path) === path);
        const front = edge && !edge.external ? frontOf(edge.path) : "kept";
        if (front === "kept") return undefined;
        return front === "dropped"
          ? { path, external: true }
          : { path: front.slice("vernal:".length), namespace: "vernal" };
      });
    },
  };
}
