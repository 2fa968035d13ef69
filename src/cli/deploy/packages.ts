// Decides, for each import that is not a path, whether it is bundled, copied beside the code or left to the runtime.
import { existsSync, realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import type { BuildOptions, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from "esbuild";
import { IMPORTED } from "../../serverless/deployable/linker.ts";
import { throughImportMap } from "../build/resolver.ts";
import { findPackage } from "../project.ts";
import { hasAddon } from "./externals.ts";
import { STACK_MAPS } from "./generated.ts";
import type { Job } from "./targets.ts";

/** How the bundler finds and reads the application's modules. */
export interface Resolution {
  readonly options: BuildOptions;
  readonly plugins: readonly Plugin[];
}

/** What was not bundled. */
export interface Unbundled {
  /** The folder of each package to copy, by name. One that is here from the first is not bundled. */
  readonly packages: Map<string, string>;
  /** URLs, which Deno fetches. */
  readonly urls: Set<string>;
}

/** The package that a path under `node_modules` belongs to. */
export function packageOf(path: string): string | undefined {
  return /^.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(path)?.[1].replace("\\", "/");
}

export function packages(job: Job, unbundled: Unbundled): Plugin {
  const { project, target, external } = job;
  const addons = new Map<string, boolean>();

  /** In a chunk that will be a function, an import statement is marked, so that it can be told from any text like it. */
  const leave = (path: string, { kind }: OnResolveArgs): OnResolveResult => ({
    path: kind === "import-statement" && target.chunks === "functions" ? IMPORTED + path : path,
    external: true,
    sideEffects: !path.startsWith("node:"),
  });

  async function resolvePackage(
    build: PluginBuild,
    specifier: string,
    args: OnResolveArgs,
  ): Promise<OnResolveResult | undefined> {
    const { kind, resolveDir, importer } = args;
    const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? "";
    const link = name && findPackage(name, resolveDir);
    const folder = link && realpathSync(link);
    if (folder && !addons.has(folder)) {
      addons.set(folder, name !== "vernal" && target.name !== "workers" && hasAddon(folder));
    }
    if (folder && (external.includes(name) || addons.get(folder) || unbundled.packages.get(name) === folder)) {
      if ((unbundled.packages.get(name) ?? folder) !== folder) {
        return {
          errors: [{ text: `Two versions of ${name} are imported, and only one can be copied beside the code` }],
        };
      }
      unbundled.packages.set(name, folder);
      return leave(specifier, args);
    }
    // The AWS SDK has ES modules, of which most can be dropped, but names them only in a field that Node ignores.
    const modules = folder && /^@(aws|aws-sdk|smithy)\/[^/]+$/.test(specifier) && join(folder, "dist-es/index.js");
    const better = modules && kind !== "require-call" && target.name !== "workers" && existsSync(modules)
      ? modules
      : specifier;
    const isOptional = !folder && kind !== "import-statement" && !!packageOf(importer);
    if (better === args.path && !isOptional) return undefined;
    const { path, sideEffects, errors } = await build.resolve(better, { kind, resolveDir, pluginData: true });
    // A dependency's `require` of what is not installed fails when it is run, if ever, as it would without a build.
    if (errors.length) return isOptional ? leave(specifier, args) : { errors };
    return better === args.path ? undefined : { path, sideEffects };
  }

  return {
    name: "vernal-packages",
    setup(build) {
      build.onResolve(
        { filter: /^\.\/stack-maps\.js$/, namespace: "vernal" },
        () => ({ path: STACK_MAPS, external: true }),
      );
      build.onResolve({ filter: /^[^./]/ }, async (args) => {
        if (args.pluginData || args.kind === "entry-point" || /^[a-z]:\\/i.test(args.path)) return undefined;
        const mapped = packageOf(args.importer) ? args.path : throughImportMap(args.path, project);
        const specifier = mapped.replace(/^npm:\/?(@?[^@]+?)(@[^/]*)?(?=\/|$)/, "$1");
        if (/^(bun$|(bun|cloudflare|workerd):)/.test(specifier)) {
          const isThere = target.name === (specifier.startsWith("bun") ? "bun" : "workers");
          if (isThere || args.kind !== "import-statement") return leave(specifier, args);
          return { errors: [{ text: `"${specifier}" does not exist on the ${target.name} target` }] };
        }
        // Bun counts two packages among its built-ins, and this command may be running on Bun.
        if ((isBuiltin(specifier) && !/^(ws|undici)$/.test(specifier)) || specifier.startsWith("node:")) {
          const isReplaced = target.name === "workers" && !specifier.startsWith("node:") && await resolves(build, args);
          return isReplaced ? undefined : leave(specifier.replace(/^(node:)?/, "node:"), args);
        }
        if (/^(jsr|https?):/.test(specifier)) {
          if (target.name === "deno") return unbundled.urls.add(specifier) && leave(specifier, args);
          return {
            errors: [{
              text: `"${specifier}" can be imported only on Deno. Install it with npm, and import it by name`,
            }],
          };
        }
        return await resolvePackage(build, specifier, args);
      });
    },
  };
}

/** Whether a name such as `fs` has a stand-in: an installed package, or an entry in the importer's `browser` field. */
async function resolves(build: PluginBuild, { path, kind, resolveDir }: OnResolveArgs): Promise<boolean> {
  return !(await build.resolve(path, { kind, resolveDir, pluginData: true })).errors.length;
}
