import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build, HOSTS, serve, serveMoved } from "../support/deployables.ts";
import { folder, project, read, write } from "../support/files.ts";
import { succeed } from "../support/processes.ts";

test("wrangler takes a Worker's modules as they are, with the project's bindings, even from TOML", async () => {
  const cwd = project({
    ...HOSTS,
    "src/api.ts": `import { lazyRoutes } from "vernal/web";
      export const lazy = lazyRoutes({ name: "lazy", path: "/lazy", load: () => import("./group.ts") });`,
    "src/group.ts": `import { routes } from "vernal/web";
      import text from "./a.txt"; import html from "./a.html"; import bytes from "./a.bin"; import wasm from "./a.wasm";
      export const group = routes({ name: "group", mount: (app) =>
        app.get("/", (c) => c.json([text, html, bytes.byteLength, wasm instanceof WebAssembly.Module, FLAVOUR])) });`,
    "src/a.txt": "text",
    "src/a.html": "<p>",
    "src/a.bin": new Uint8Array(3),
    "src/a.wasm": new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]),
    "public/index.html": "<h1>",
    "wrangler.toml": `name = "demo"\nmain = "hosts/worker.ts"\ncompatibility_date = "2026-01-01"
      [define]\nFLAVOUR = '"mint"'\n[assets]\ndirectory = "public"\n[[kv_namespaces]]\nbinding = "STOCK"\nid = "0123"`,
  }, ["wrangler"]);
  await build(cwd, "workers", "--entry", "hosts/worker.ts");
  await using server = await serveMoved("workers", cwd);
  assert.deepEqual(await server.json("/lazy"), ["text", "<p>", 3, true, "mint"]);

  const env = { WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true", XDG_CONFIG_HOME: folder() };
  const uploaded = folder();
  const printed = await succeed("wrangler", [
    "deploy",
    "--dry-run",
    "--config=dist/wrangler.json",
    `--outdir=${uploaded}`,
  ], { cwd, env });
  assert.match(printed, /env\.STOCK/);
  const modules = readdirSync(join(cwd, "dist")).filter((name) => /\.(js|txt|html|bin|wasm)$/.test(name));
  assert.ok(modules.length >= 8 && existsSync(join(uploaded, "index.js")));
  for (const name of modules) assert.equal(read(uploaded, name), read(cwd, "dist", name), name);
});

test("workerd does not so much as parse a lazy chunk until it is needed, unless the project keeps the old registry", async () => {
  const cwd = project({
    ...HOSTS,
    "src/api.ts": `import { lazyRoutes, routes } from "vernal/web";
      export const api = routes({ name: "api", mount: (app) => app.get("/", (c) => c.text("eager")) });
      export const lazy = lazyRoutes({ name: "lazy", path: "/lazy", load: () => import("./group.ts") });`,
    "src/group.ts": `import { routes } from "vernal/web";
      export const group = routes({ name: "group", mount: (app) => app.get("/", (c) => c.text("lazy")) });`,
  });
  const dist = join(cwd, "dist");
  await build(cwd, "workers", "--entry", "hosts/worker.ts");
  write(dist, { [readdirSync(dist).find((name) => /^group-\w+\.js$/.test(name))]: "this is not JavaScript" });
  {
    await using server = await serve("workers", dist);
    assert.deepEqual([await server.text("/"), (await server.request("/lazy")).status], ["eager", 500]);
  }

  const config = { name: "demo", compatibility_date: "2026-01-01", compatibility_flags: ["legacy_module_registry"] };
  await build(
    write(cwd, { "wrangler.jsonc": `// A comment\n${JSON.stringify(config)}` }),
    "workers",
    "--entry",
    "hosts/worker.ts",
  );
  assert.deepEqual(JSON.parse(read(dist, "wrangler.json")).compatibility_flags, ["legacy_module_registry"]);
  await using server = await serve("workers", dist);
  assert.equal(await server.text("/lazy"), "lazy");
});
