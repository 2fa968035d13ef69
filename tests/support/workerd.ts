import { join } from "node:path";
import { buildSync } from "esbuild";
import { folder, ROOT } from "./files.ts";
import { launch } from "./processes.ts";

export function bundleWorker(entry) {
  return buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    external: ["cloudflare:*"],
  }).outputFiles[0].text;
}

/** Serves a bundled Worker on real workerd, on loopback, with no way out to the network. */
export function workerd(code, { flags = [], bindings = "", more = "" } = {}) {
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (
          modules = [(name = "worker.js", esModule = embed "worker.js")],
          compatibilityDate = "2026-01-01",
          compatibilityFlags = ${JSON.stringify(flags)},
          bindings = [${bindings}],
          ${more}
        )),
        (name = "internet", network = (allow = []))
      ],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]
    );`;
  const cwd = folder({ "worker.js": code, "config.capnp": config });
  return launch(
    join(ROOT, "node_modules/.bin/workerd"),
    ["serve", "config.capnp", "--control-fd=1", "--experimental"],
    { cwd },
  );
}
