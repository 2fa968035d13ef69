// The application's own modules and what each imports, read without running any.
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import type { Plugin } from "esbuild";
import { bundle } from "../bundler.ts";
import { isWithin } from "../deploy/folder.ts";
import { packageOf } from "../deploy/packages.ts";
import type { Project } from "../project.ts";
import { type Outline, outlineOf } from "./statements.ts";

export interface OwnModule extends Outline {
  /** For each specifier that leads to another of the application's modules, its path. */
  readonly resolved: ReadonlyMap<string, string>;
}

/** By their paths from the project. */
export type OwnModules = ReadonlyMap<string, OwnModule>;

export function isScript(path: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(path);
}

/** The modules that these files lead to by static imports, short of any package. */
export async function scanModules(files: readonly string[], project: Project): Promise<OwnModules> {
  const { metafile: { inputs } } = await bundle({
    entryPoints: files.map((file, index) => ({ in: resolve(project.root, file), out: `${index}` })),
    absWorkingDir: project.root,
    outdir: "unwritten",
    format: "esm",
    platform: "node",
    splitting: true,
    plugins: [ownModulesOnly(project)],
  });
  return new Map(
    await Promise.all(
      Object.entries(inputs).map(async ([path, { imports }]): Promise<[string, OwnModule]> => [path, {
        ...await outlineOf(readFileSync(resolve(project.root, path), "utf8"), path),
        resolved: new Map(imports.filter(({ external }) => !external).map((edge) => [edge.original!, edge.path])),
      }]),
    ),
  );
}

function ownModulesOnly({ root, imports }: Project): Plugin {
  const aliases = Object.keys(imports).filter((key) => imports[key].startsWith("."));
  return {
    name: "vernal-own-modules",
    setup(build) {
      build.onResolve({ filter: /./ }, async ({ path, kind, resolveDir, importer, pluginData }) => {
        if (pluginData || kind === "entry-point") return undefined;
        if (kind !== "import-statement") return { external: true };
        const alias = aliases.find((key) => key.endsWith("/") ? path.startsWith(key) : path === key);
        const asked = alias ? resolve(root, imports[alias], path.slice(alias.length)) : path;
        const { path: found } = await build.resolve(asked, { kind, resolveDir, importer, pluginData: true });
        const isOwn = isScript(found) && found.startsWith("/") &&
          (path.startsWith(".") || (isWithin(root, found) && !packageOf(found.slice(root.length))));
        return isOwn ? { path: found } : { external: true };
      });
    },
  };
}

/** What a specifier that is none of the application's modules names: a package, a part of the runtime, or a file. */
export function ownerOf(specifier: string): { kind: "package" | "runtime"; name: string } | undefined {
  if (/^[./]/.test(specifier)) return undefined;
  if (/^(node:|bun(:|$))/.test(specifier)) return { kind: "runtime", name: specifier };
  if (isBuiltin(specifier)) return { kind: "runtime", name: `node:${specifier}` };
  const name = /^(?:npm:|jsr:)?\/?((?:@[^/]+\/)?[^/@:]+)(?:[/@]|$)/.exec(specifier)?.[1];
  return {
    kind: "package",
    name: name ?? specifier.replace(/\/\/[^/]*@|[?#].*/g, (cut) => cut[0] === "/" ? "//" : ""),
  };
}
