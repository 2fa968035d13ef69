import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { bundle } from "../bundler.ts";
import { moduleTypesOf, type WranglerConfig } from "../deploy/wrangler.ts";
import { readJsonc } from "../project.ts";

/** The field of workerd's configuration for each of wrangler's module types. */
const FIELDS: Readonly<Record<string, string>> = {
  ESModule: "esModule",
  Text: "text",
  Data: "data",
  CompiledWasm: "wasm",
};

/** Bundles a Worker's entry into `folder`, and returns workerd's arguments for serving it. */
export async function serveEntry(entry: string, folder: string, date: string): Promise<string[]> {
  const { outputFiles: [{ text }] } = await bundle({
    entryPoints: [entry],
    format: "esm",
    minify: true,
    conditions: ["workerd", "worker"],
    external: ["cloudflare:*", "node:*"],
  });
  const needsNode = /["']node:/.test(text.replace(/getBuiltinModule\("node:/g, ""));
  writeFileSync(join(folder, "index.js"), text);
  return serve(folder, { compatibility_date: date, compatibility_flags: needsNode ? ["nodejs_compat"] : [] });
}

/** Copies a Worker's deployable into `folder`, and returns workerd's arguments for serving it as wrangler would upload it. */
export function serveDeployable(deployable: string, folder: string): string[] {
  for (const file of readdirSync(deployable, { withFileTypes: true }).filter((entry) => entry.isFile())) {
    writeFileSync(join(folder, file.name), readFileSync(join(deployable, file.name)));
  }
  return serve(folder, readJsonc(join(deployable, "wrangler.json")));
}

/** The Worker in `folder`, whose main module is index.js, on a free loopback port. It has no bindings. */
export function serve(folder: string, config: WranglerConfig): string[] {
  const types: Record<string, string> = { ".js": "ESModule", ...moduleTypesOf(config) };
  const others = readdirSync(folder).filter((name) => name !== "index.js" && types[extname(name)]);
  const modules = ["index.js", ...others].map((name) =>
    `(name = ${JSON.stringify(name)}, ${FIELDS[types[extname(name)]]} = embed ${JSON.stringify(name)})`
  );
  writeFileSync(
    join(folder, "config.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [${modules.join(", ")}],
        compatibilityDate = ${JSON.stringify(config.compatibility_date ?? "2026-01-01")},
        compatibilityFlags = ${JSON.stringify(config.compatibility_flags ?? [])}
      ))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]
    );`,
  );
  return ["serve", join(folder, "config.capnp"), "--control-fd=1"];
}
