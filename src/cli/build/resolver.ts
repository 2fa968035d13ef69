import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Loader, type Plugin, transform } from "esbuild";
import { detectRuntime } from "../../host/globals.ts";
import type { Project } from "../project.ts";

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
  return {
    name: "vernal",
    setup(build) {
      build.onResolve({ filter: /./ }, async ({ path: written, resolveDir, kind, pluginData }) => {
        if (pluginData) return undefined;
        const mapped = throughImportMap(written, project);
        if (resolve(resolveDir, mapped).replace(/(\.[jt]s)?$/, "") === out.replace(/\.ts$/, "")) {
          return stub("manifest");
        }
        if (/^(\.|\/|[a-z]:\\)/i.test(mapped) && mapped === written) return undefined;
        if (/^(cloudflare|workerd):/.test(mapped) || (/^bun(:|$)/.test(mapped) && runtime !== "bun")) {
          return stub(mapped);
        }
        if (isBuiltin(mapped) || /^bun(:|$)/.test(mapped)) return { path: mapped, external: true };
        if (mapped.startsWith("node:")) return stub(mapped);

        const bare = mapped.replace(/^npm:\/?(@?[^@]+?)(@[^/]*)?(?=\/|$)/, "$1");
        const local = /^(jsr|https?):/.test(mapped)
          ? undefined
          : await build.resolve(bare, { resolveDir, kind, pluginData: true });
        if (!local?.path) {
          return /^\w+:/.test(mapped) && runtime !== "deno" ? stub(mapped) : { path: mapped, external: true };
        }
        const isPackage = /[\\/]node_modules[\\/].*\.[cm]?js$/.test(local.path);
        if (!isPackage || bundles(written)) return { path: local.path };
        return { path: kind === "require-call" ? local.path : pathToFileURL(local.path).href, external: true };
      });
      build.onLoad({ filter: /./, namespace: "stub" }, () => ({ contents: STUB }));
      // What wrangler and Bun let a module import besides code.
      build.onLoad({ filter: /\.(wasm|bin|html|sql|css|svg|png)$/ }, () => ({ contents: STUB }));
      build.onLoad({ filter: /\.(m?[jt]s|[jt]sx)$/, namespace: "file" }, ({ path }) => withOwnImportMeta(path));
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

/** In a bundle, `import.meta` would describe the bundle. */
async function withOwnImportMeta(path: string): Promise<{ contents: string; loader: Loader } | undefined> {
  const code = readFileSync(path, "utf8");
  if (!code.includes("import.meta")) return undefined;
  const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path), main: false };
  const define = Object.fromEntries(
    Object.entries(meta).map(([key, value]) => [`import.meta.${key}`, JSON.stringify(value)]),
  );
  const loader = extname(path).replace(/^\.m?/, "") as Loader;
  const result = await transform(code, { define, loader, jsx: "preserve", sourcefile: path });
  return { contents: result.code, loader: loader.endsWith("x") ? "jsx" : "js" };
}
