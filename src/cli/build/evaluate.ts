import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import type { Plugin } from "esbuild";
import { messageOf } from "../../base/errors.ts";
import { bundle } from "../bundler.ts";
import { CommandError } from "../command.ts";
import { holdEveryRun } from "../hold.ts";

/** Evaluates one module. Gives its exports, or `undefined` if it tried to start an application. */
export type Evaluate = (specifier: string) => Promise<Record<string, unknown> | undefined>;

let bundles = 0;

/** Bundles the modules together, so that they share their imports, and leaves each unevaluated until it is asked for. */
export function bundleModules(root: string, specifiers: readonly string[], plugin: Plugin): ReturnType<typeof bundle> {
  const loaders = specifiers.map((specifier) => `() => import(${JSON.stringify(specifier)})`);
  return bundle({
    stdin: { contents: `export default [${loaders.join(",\n")}];`, resolveDir: root },
    absWorkingDir: root,
    format: "esm",
    platform: "node",
    plugins: [plugin],
    banner: {
      js:
        'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
    },
  });
}

/** Makes the modules ready to be evaluated, one by one. */
export async function prepareModules(root: string, specifiers: readonly string[], plugin: Plugin): Promise<Evaluate> {
  const { outputFiles: [{ text }] } = await bundleModules(root, specifiers, plugin);
  const indexes = new Map(specifiers.map((specifier, index) => [specifier, index]));
  // In the project's folder, where the runtime resolves the imports that were left to it.
  const file = join(root, `.vernal-scan-${process.pid}-${bundles++}.mjs`);
  writeFileSync(file, text);
  try {
    const loaded: (() => Promise<Record<string, unknown>>)[] = (await import(pathToFileURL(file).href)).default;
    return (specifier) => withoutStarting(loaded[indexes.get(specifier)!], specifier);
  } catch (error) {
    throw unloadable("the project's modules", error);
  } finally {
    rmSync(file);
  }
}

/** Imports a module. Gives `undefined` if it tries to start an application, and fails if it tries to end the process. */
async function withoutStarting<T>(load: () => Promise<T>, specifier: string): Promise<T | undefined> {
  const { attempt, lift } = holdEveryRun();
  const { exit } = process;
  process.exit = (code) => {
    throw new Error(`it called process.exit(${code ?? ""})`);
  };
  try {
    return await Promise.race([attempt, load()]);
  } catch (error) {
    throw unloadable(specifier, error);
  } finally {
    process.exit = exit;
    lift();
  }
}

function unloadable(what: string, error: unknown): CommandError {
  return new CommandError(
    `Cannot import ${what}: ${messageOf(error)}`,
    "Modules are imported to see what they export. Move work at the top level into a bean, or --exclude the module.",
  );
}
