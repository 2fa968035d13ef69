// A Worker's deployable has a wrangler.json of its own: the project's, changed to upload the modules as they are.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import type { BuildOptions, Loader } from "esbuild";
import { CommandError, warn } from "../command.ts";
import { findPackage, type Project, readJsonc } from "../project.ts";
import { findRuntime } from "../runtimes.ts";
import type { Job } from "./targets.ts";

interface Rule {
  readonly type: string;
  readonly globs: readonly string[];
}

/** Wrangler's configuration, or that of one of its environments. */
export interface WranglerConfig {
  readonly [key: string]: unknown;
  readonly rules?: readonly Rule[];
  readonly define?: Record<string, string>;
  readonly alias?: Record<string, string>;
  readonly env?: Record<string, WranglerConfig>;
  readonly compatibility_date?: string;
  readonly compatibility_flags?: readonly string[];
}

/** What a Worker may import besides code, by the file's extension, if its rules say nothing else. */
const MODULE_TYPES = { ".txt": "Text", ".html": "Text", ".sql": "Text", ".bin": "Data", ".wasm": "CompiledWasm" };

/** The settings for wrangler's own bundling, which this build takes the place of. */
const BUNDLING =
  /^(\$schema|main|build|base_dir|tsconfig|minify|keep_names|define|alias|rules|no_bundle|find_additional_modules|preserve_file_names|jsx_factory|jsx_fragment)$/;

/** The settings that are paths from the configuration's file, each after the key that it is under. */
const PATHS =
  /^(assets\.directory|site\.bucket|d1_databases\.migrations_(dir|pattern)|containers\.image_build_context|(wasm_modules|text_blobs|data_blobs)\..*)$/;

const NEW_REGISTRY_BY_DEFAULT = "2026-11-17";

export function readWranglerConfig({ root, name = basename(root) }: Project): WranglerConfig {
  const path = ["json", "jsonc", "toml"].map((type) => join(root, `wrangler.${type}`)).find((path) => existsSync(path));
  if (path) return path.endsWith(".toml") ? readToml(path, root) : readJsonc(path);
  return {
    name: name.toLowerCase().replace(/[^a-z\d]+/g, "-").replace(/^-|-$/g, ""),
    compatibility_date: "2026-01-01",
  };
}

/** By the project's own wrangler, since Vernal has no TOML parser. */
function readToml(path: string, root: string): WranglerConfig {
  const [wrangler, node] = [findPackage("wrangler", root), findRuntime("node", root)];
  const script =
    `const { rawConfig } = require(process.argv[1]).experimental_readRawConfig({ config: process.argv[2] });
    console.log(JSON.stringify(rawConfig));`;
  const result = wrangler && node &&
    spawnSync(node.path, ["-e", script, wrangler, path], { cwd: root, encoding: "utf8" });
  if (result && result.status === 0) return JSON.parse(result.stdout.trim().split("\n").at(-1)!);
  throw new CommandError(
    `Cannot read wrangler.toml: ${
      result ? /^\w*Error.*/m.exec(result.stderr)?.[0] ?? "wrangler failed" : "that takes wrangler and Node"
    }`,
    "Install wrangler 4 in the project and correct the file, or write it as wrangler.json.",
  );
}

/** The type of module that each extension gives. */
export function moduleTypesOf({ rules = [] }: WranglerConfig): Record<string, string> {
  const own = rules.filter(({ type }) => Object.values(MODULE_TYPES).includes(type))
    .flatMap(({ type, globs }) =>
      globs.flatMap((glob) => /\.\w+$/.exec(glob) ?? []).map((extension) => [extension, type])
    );
  return { ...MODULE_TYPES, ...Object.fromEntries(own) };
}

/** What the configuration asks of a bundler. */
export function bundlingOf(config: WranglerConfig): BuildOptions {
  for (const [name, { define, alias }] of Object.entries(config.env ?? {})) {
    if (define || alias) {
      warn(`One build serves every environment, so define and alias under env.${name} are not applied`);
    }
  }
  const place = { __dirname: "/bundle", __filename: "/bundle/index.js", "import.meta.url": "file:///bundle/index.js" };
  return {
    alias: config.alias,
    loader: Object.fromEntries(
      Object.keys(moduleTypesOf(config)).map((extension): [string, Loader] => [extension, "copy"]),
    ),
    define: {
      ...Object.fromEntries(Object.entries(place).map(([name, value]) => [name, JSON.stringify(value)])),
      "process.env.NODE_ENV": '"production"',
      global: "globalThis",
      ...config.define,
    },
  };
}

/** workerd compiles every module at start unless it has its new module registry. A project that has chosen is obeyed. */
function compilingLazily(config: WranglerConfig): WranglerConfig {
  const flagsFor = ({ compatibility_date: date = "", compatibility_flags: flags = [] }: WranglerConfig) => {
    const isSettled = date >= NEW_REGISTRY_BY_DEFAULT || flags.some((flag) => flag.endsWith("_module_registry"));
    return isSettled ? flags : [...flags, "new_module_registry"];
  };
  const environments = Object.entries(config.env ?? {})
    .map(([name, own]) => [name, { ...own, compatibility_flags: flagsFor({ ...config, ...own }) }]);
  return {
    ...config,
    compatibility_flags: flagsFor(config),
    ...config.env && { env: Object.fromEntries(environments) },
  };
}

/** The text of the deployable's wrangler.json. */
export function deployConfigOf(
  config: WranglerConfig,
  { project: { root }, out }: Job,
  hasLazyChunks: boolean,
): string {
  const rebased = (value: unknown, keys: string[]): unknown => {
    const place = keys.slice(-2).join(".");
    if (typeof value === "string" && (PATHS.test(place) || (place === "containers.image" && value.startsWith(".")))) {
      return relative(out, resolve(root, value)).split(sep).join("/");
    }
    if (Array.isArray(value)) return value.map((item) => rebased(item, keys));
    if (!value || typeof value !== "object") return value;
    const isSettings = !keys.length || (keys.length === 2 && keys[0] === "env");
    const entries = Object.entries(keys.at(-1) === "d1_databases" ? { migrations_dir: "migrations", ...value } : value);
    return Object.fromEntries(
      entries.filter(([key]) => !isSettings || !BUNDLING.test(key)).map((
        [key, item],
      ) => [key, rebased(item, [...keys, key])]),
    );
  };
  const types = Object.entries({ ".js": "ESModule", ...moduleTypesOf(config) });
  const rules = [...new Set(types.map(([, type]) => type))].map((type) => ({
    type,
    globs: types.filter((entry) => entry[1] === type).map(([extension]) => `*${extension}`),
    fallthrough: true,
  }));
  const own = { main: "index.js", no_bundle: true, find_additional_modules: true, rules };
  return `${
    JSON.stringify(
      { upload_source_maps: true, ...rebased(hasLazyChunks ? compilingLazily(config) : config, []) as object, ...own },
      null,
      2,
    )
  }\n`;
}
