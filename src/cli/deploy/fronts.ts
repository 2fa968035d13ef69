// Each `import()` is sent to a generated module in front of its target. The front imports all that is loaded before it,
// which keeps those modules together (see loads.ts), and then the target.
import { basename, extname, relative, resolve, sep } from "node:path";
import type { Metafile, Plugin } from "esbuild";
import { packageOf } from "./packages.ts";

/** What the name of a module that the build writes itself starts with. */
const GENERATED = "vernal:";

/** A generated module. */
export interface Front {
  readonly name: string;
  readonly code: string;
}

/** The front of each target that is a script, given the modules that are loaded before each. */
export function frontsOf(before: ReadonlyMap<string, readonly string[]>, root: string): Map<string, Front> {
  const specifierOf = (module: string) => JSON.stringify(module.startsWith(GENERATED) ? module : resolve(root, module));
  return new Map(
    [...before].filter(([target]) => isScript(target)).map(([target, earlier], index) => {
      const label = packageOf(target)?.split("/").at(-1) ?? basename(target, extname(target));
      const lines = [
        ...earlier.filter((module) => module.startsWith(GENERATED) || isScript(module))
          .map((module) => `import ${specifierOf(module)};`),
        `import * as target from ${specifierOf(target)};`,
        // A promise takes this for another promise, so the importer gets the target and not the front.
        "export const then = (resolve) => resolve(target);",
      ];
      return [target, { name: `${GENERATED}${index}/${label.replace(/[^\w-]/g, "_")}.mjs`, code: lines.join("\n") }];
    }),
  );
}

/** Whether a module is a file of code, and not JSON, an asset or a stand-in of the bundler's. */
function isScript(module: string): boolean {
  return /^[^:]*\.[cm]?[jt]sx?$/.test(module);
}

/** Has the bundler find generated modules, given as their code by their names. */
export function generatedModules(modules: ReadonlyMap<string, string>, resolveDir: string): Plugin {
  return {
    name: "vernal-generated",
    setup(build) {
      build.onResolve({ filter: /^vernal:/ }, ({ path }) => placeOf(path));
      build.onLoad(
        { filter: /./, namespace: "vernal" },
        ({ path }) => ({ contents: modules.get(GENERATED + path), resolveDir }),
      );
    },
  };
}

function placeOf(name: string): { path: string; namespace: string } {
  return { path: name.slice(GENERATED.length), namespace: "vernal" };
}

/** What a first bundling showed. */
export interface Survey {
  readonly inputs: Metafile["inputs"];
  /** The modules that an `import()` loads, in code that was not dropped. */
  readonly targets: ReadonlySet<string>;
  readonly fronts: ReadonlyMap<string, Front>;
}

/** Sends each `import()` to its front. One in code that is dropped is not followed, lest it keep anything alive. */
export function redirectImports({ inputs, targets, fronts }: Survey, root: string): Plugin {
  return {
    name: "vernal-loads",
    setup(build) {
      build.onResolve({ filter: /./ }, ({ kind, path, importer, namespace, pluginData }) => {
        if (kind !== "dynamic-import" || pluginData) return undefined;
        const from = namespace === "file" ? relative(root, importer).split(sep).join("/") : `${namespace}:${importer}`;
        const edge = inputs[from]?.imports.find((edge) => edge.kind === kind && (edge.original ?? edge.path) === path);
        if (!edge || edge.external) return undefined;
        if (!targets.has(edge.path)) return { path, external: true };
        const front = fronts.get(edge.path);
        return front && placeOf(front.name);
      });
    },
  };
}
