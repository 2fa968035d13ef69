import { existsSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, extname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type Loader, type Plugin, transform } from "esbuild";
import { detectRuntime } from "../../host/globals.ts";
import { ancestorsOf, type Project, readJsonc } from "../project.ts";

/** Stands in for another host's built-in module: it has every export, and each can be called, extended or read from. */
const STUB = `
const stub = new Proxy(function () {}, {
  get: (target, key) => key === "then" ? undefined : key === Symbol.toPrimitive ? () => "" : key === "prototype" ? target.prototype : stub,
  apply: () => stub,
});
module.exports = Object.create(stub);`;

export interface ResolverOptions {
  /** The manifest's path. It may not exist yet, and is never evaluated. */
  readonly out: string;
  /** Whether to take a package into the bundle rather than leave it to the runtime. */
  bundles(specifier: string): boolean;
}

/** Resolves imports so that an application's modules can be evaluated here, whichever host they are written for. */
export function resolver(project: Project, { out, bundles }: ResolverOptions): Plugin {
  const runtime = detectRuntime();
  const stub = (path: string) => ({ path, namespace: "stub" });
  // This very copy of Vernal is loaded already, however it is installed.
  const ownFolder = import.meta.url.startsWith("file:")
    ? fileURLToPath(new URL("../../..", import.meta.url))
    : undefined;
  const isOwn = (path: string) => !!ownFolder && ["mod.js", "src"].some((name) => path.startsWith(ownFolder + name));
  const isLeftToRuntime = (path: string) =>
    /[\\/]node_modules[\\/].*\.[cm]?js$/.test(path) || (isOwn(path) && path.endsWith(".js")) || isCommonJs(path);
  const loadable = new Map<string, boolean>();
  const packages = new Map<string, Promise<{ path: string }>>();
  return {
    name: "vernal",
    setup(build) {
      build.onResolve({ filter: /./ }, async ({ path: written, resolveDir, kind, pluginData }) => {
        if (pluginData) return undefined;
        const mapped = throughImportMap(written, project);
        if (resolve(resolveDir, mapped).replace(/(\.[jt]s)?$/, "") === out.replace(/\.ts$/, "")) {
          return stub("manifest");
        }
        if (/^(\.|\/|[a-z]:\\)/i.test(mapped) && mapped === written) {
          const path = resolve(resolveDir, mapped);
          if (kind !== "import-statement" || !path.endsWith(".cjs") || !existsSync(path)) return undefined;
          return { path: pathToFileURL(path).href, external: true };
        }
        if (/^(cloudflare|workerd):/.test(mapped) || (/^bun(:|$)/.test(mapped) && runtime !== "bun")) {
          return stub(mapped);
        }
        if (isBuiltin(mapped) || /^bun(:|$)/.test(mapped)) return { path: mapped, external: true };
        if (mapped.startsWith("node:")) return stub(mapped);

        const bare = mapped.replace(/^npm:\/?(@?[^@]+?)(@[^/]*)?(?=\/|$)/, "$1");
        const key = `${kind} ${resolveDir} ${bare}`;
        if (!/^(jsr|https?):/.test(mapped) && !packages.has(key)) {
          packages.set(key, build.resolve(bare, { resolveDir, kind, pluginData: true }));
        }
        const local = await packages.get(key);
        if (!local?.path) {
          // Left to the runtime, the import would fail the whole bundle, even if its module is never loaded.
          if (kind === "import-statement" && !/^\w+:/.test(mapped) && !mayDenoResolve(project)) {
            return { path: mapped, namespace: "missing" };
          }
          return /^\w+:/.test(mapped) && runtime !== "deno" ? stub(mapped) : { path: mapped, external: true };
        }
        if (!loadable.has(local.path)) loadable.set(local.path, isLeftToRuntime(local.path));
        const isPackage = loadable.get(local.path);
        if (!isPackage || bundles(written)) return { path: local.path };
        return { path: kind === "require-call" ? local.path : pathToFileURL(local.path).href, external: true };
      });
      build.onLoad({ filter: /./, namespace: "stub" }, () => ({ contents: STUB }));
      build.onLoad({ filter: /./, namespace: "missing" }, ({ path }) => ({
        contents: `throw new Error(${JSON.stringify(`Cannot find the package "${path}"`)}); module.exports = {};`,
      }));
      // What wrangler and Bun let a module import besides code.
      build.onLoad({ filter: /\.(wasm|bin|html|sql|css|svg|png)$/ }, () => ({ contents: STUB }));
      build.onLoad({ filter: /\.([cm]?[jt]s|[jt]sx)$/, namespace: "file" }, ({ path }) => withOwnImportMeta(path));
    },
  };
}

export function throughImportMap(specifier: string, { imports, root }: Project): string {
  const prefixes = Object.keys(imports).filter((key) =>
    key === specifier || specifier.startsWith(key.replace(/\/?$/, "/"))
  );
  const key = prefixes.sort((a, b) => b.length - a.length)[0];
  if (key === undefined) return specifier;
  const target = imports[key] + specifier.slice(key.length);
  return target.startsWith(".") ? resolve(root, target) : target;
}

/** Deno finds the members of a workspace by its own config files, with no `node_modules`. */
function mayDenoResolve({ root }: Project): boolean {
  const hasConfig = (folder: string) => ["deno.json", "deno.jsonc"].some((name) => existsSync(join(folder, name)));
  return detectRuntime() === "deno" && ancestorsOf(root).some(hasConfig);
}

/** CommonJS may use its own `require` and its own folder in ways that no bundle keeps. */
function isCommonJs(path: string): boolean {
  if (!path.endsWith(".js")) return path.endsWith(".cjs");
  const descriptor = ancestorsOf(dirname(path)).map((folder) => join(folder, "package.json")).find(existsSync);
  if (descriptor && readJsonc<{ type?: string }>(descriptor).type === "module") return false;
  return !/^(import|export)[\s{*]/m.test(readFileSync(path, "utf8"));
}

/** In a bundle, `import.meta` would describe the bundle, and `__dirname` nothing. */
async function withOwnImportMeta(path: string): Promise<{ contents: string; loader: Loader } | undefined> {
  const code = readFileSync(path, "utf8");
  if (!/import\.meta|__dirname|__filename/.test(code)) return undefined;
  const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path), main: false };
  const define = Object.fromEntries(
    Object.entries(meta).map(([key, value]) => [`import.meta.${key}`, JSON.stringify(value)]),
  );
  Object.assign(define, { __dirname: define["import.meta.dirname"], __filename: define["import.meta.filename"] });
  const loader = extname(path).replace(/^\.[cm]?/, "") as Loader;
  const result = await transform(code, { define, loader, jsx: "preserve", sourcefile: path });
  return { contents: result.code, loader: loader.endsWith("x") ? "jsx" : "js" };
}
