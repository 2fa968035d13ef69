import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { bundle } from "../bundler.ts";
import { bundlingOf, moduleTypesOf, type WranglerConfig } from "../deploy/wrangler.ts";
import { readJsonc } from "../project.ts";

/** The field of workerd's configuration for each of wrangler's module types. */
const FIELDS: Readonly<Record<string, string>> = {
  ESModule: "esModule",
  Text: "text",
  Data: "data",
  CompiledWasm: "wasm",
};

const SECRET = "VERNAL_BENCH_SECRET_";

/** Bundles a Worker's entry into `folder`, and returns its configuration. Without wrangler's, it gets `date`. */
export async function bundleEntry(
  entry: string,
  folder: string,
  { config, date }: { config: WranglerConfig | undefined; date: string },
): Promise<WranglerConfig> {
  const { outputFiles } = await bundle({
    ...config && bundlingOf(config),
    entryPoints: { index: entry },
    outdir: folder,
    format: "esm",
    minify: true,
    conditions: ["workerd", "worker"],
    external: ["cloudflare:*", "node:*"],
  });
  for (const { path, contents } of outputFiles) writeFileSync(join(folder, basename(path)), contents);
  const code = readFileSync(join(folder, "index.js"), "utf8");
  const needsNode = /["']node:/.test(code.replace(/getBuiltinModule\("node:/g, ""));
  return config ?? { compatibility_date: date, compatibility_flags: needsNode ? ["nodejs_compat"] : [] };
}

/** Copies a Worker's deployable into `folder`, and returns its configuration. */
export function copyDeployable(deployable: string, folder: string): WranglerConfig {
  for (const file of readdirSync(deployable, { withFileTypes: true }).filter((entry) => entry.isFile())) {
    writeFileSync(join(folder, file.name), readFileSync(join(deployable, file.name)));
  }
  return readJsonc(join(deployable, "wrangler.json"));
}

/** Returns workerd's arguments for serving a copy of a deployable as wrangler would upload it. */
export function serveDeployable(deployable: string, folder: string): string[] {
  return serve(folder, copyDeployable(deployable, folder));
}

/** The modules of the Worker in `folder`, with index.js, the main one, first. */
export function modulesOf(folder: string, config: WranglerConfig): { name: string; type: string }[] {
  const types: Record<string, string> = { ".js": "ESModule", ...moduleTypesOf(config) };
  const others = readdirSync(folder).filter((name) => name !== "index.js" && types[extname(name)]);
  return ["index.js", ...others].map((name) => ({ name, type: types[extname(name)] }));
}

/** Secrets reach workerd as variables, so that they are never written to a file. */
export function secretVariables(secrets: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.values(secrets).map((value, index) => [`${SECRET}${index}`, value]));
}

/** The Worker in `folder` on a free loopback port. Its bindings are its `vars` and the secrets with these names. */
export function serve(folder: string, config: WranglerConfig, secrets: readonly string[] = []): string[] {
  const literal = JSON.stringify;
  const modules = modulesOf(folder, config).map(({ name, type }) =>
    `(name = ${literal(name)}, ${FIELDS[type]} = embed ${literal(name)})`
  );
  const bindings = [
    ...Object.entries(config.vars ?? {}).filter(([name]) => !secrets.includes(name)).map(([name, value]) =>
      `(name = ${literal(name)}, json = ${literal(literal(value))})`
    ),
    ...secrets.map((name, index) => `(name = ${literal(name)}, fromEnvironment = "${SECRET}${index}")`),
  ];
  writeFileSync(
    join(folder, "config.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [${modules.join(", ")}],
        bindings = [${bindings.join(", ")}],
        compatibilityDate = ${JSON.stringify(config.compatibility_date ?? "2026-01-01")},
        compatibilityFlags = ${JSON.stringify(config.compatibility_flags ?? [])}
      ))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]
    );`,
  );
  return ["serve", join(folder, "config.capnp"), "--control-fd=1"];
}
