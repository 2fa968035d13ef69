// The package as users get it: packed or from git, installed outside the checkout.
import assert from "node:assert/strict";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { serveMoved } from "../support/deployables.ts";
import { folder, read, ROOT, write } from "../support/files.ts";
import { CLI, launch, LOOPBACK, succeed } from "../support/processes.ts";
import { httpEvent } from "../support/runtime-api.ts";
import { typeCheck } from "../support/typescript.ts";
import { workerd } from "../support/workerd.ts";

// Packed from a copy: packing runs the build, which would take dist/ away from under the other tests.
const copy = folder();
for (const name of ["dist", "src", "docs", "mod.ts", "README.md", "LICENSE"]) {
  cpSync(join(ROOT, name), join(copy, name), { recursive: true });
}
write(copy, { "package.json": { ...JSON.parse(read(ROOT, "package.json")), scripts: {} } });
const tarball = join(copy, (await succeed("npm", ["pack", "--silent"], { cwd: copy })).trim());
const install = (cwd, ...specs) =>
  succeed("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", "--loglevel=error", ...specs], { cwd });
const RUNTIMES = [["deno", "run", "-A"], ["bun"], ["node"]];

async function answerOf(command, args, cwd) {
  await using server = launch(command, args, { cwd, env: LOOPBACK });
  return await (await fetch(await server.url())).text();
}

async function initialised(target, spec = tarball) {
  const cwd = folder();
  await succeed("node", [CLI, "init", "--target", target, "--vernal", spec], { cwd });
  await install(cwd);
  return cwd;
}

test("publint, Are the Types Wrong and deno publish find nothing", async () => {
  await succeed("publint", ["--strict", tarball]);
  await succeed("attw", [tarball, "--profile", "esm-only"]);
  await succeed("deno", ["publish", "--dry-run", "--allow-dirty", "--quiet"], { cwd: ROOT });
});

for (const [origin, spec] of [["npm pack", tarball], ["a git URL", `git+file://${ROOT}`]]) {
  test(`from ${origin}, the command line and an application run on Deno, Bun and Node`, async () => {
    const cwd = await initialised("node", spec);
    for (const [command, ...args] of RUNTIMES) {
      const cli = (...words) =>
        succeed(command, [...args, "node_modules/vernal/dist/src/cli/bin.js", ...words], { cwd });
      assert.match(await cli("build"), /vernal.manifest.ts/);
      assert.match(await cli("config", "greeting.word"), /"Hello" {2}\(application.yaml:3\)/);
      assert.equal(await answerOf(command, [...args, "src/main.ts"], cwd), "Hello, world!");
    }
    assert.equal(await answerOf("node", ["src/main.ts"], write(cwd, { ".env": "GREETING_WORD=Hi" })), "Hi, world!");
    assert.match(await succeed("npm", ["run", "build"], { cwd }), /Wrote dist for node, with trained code caches/);
    assert.equal(await answerOf("node", ["dist/index.js"], cwd), "Hi, world!");
    assert.match(await succeed("npm", ["test"], { cwd }), /pass 1/);
    await typeCheck(cwd);

    // The installed copy's own init links to that copy, which npm then prepares.
    await succeed("node", ["node_modules/vernal/dist/src/cli/bin.js", "init", "inner", "--target", "node"], { cwd });
    await install(join(cwd, "inner"));
    assert.match(await succeed("npm", ["test"], { cwd: join(cwd, "inner") }), /pass 1/);
  });
}

test("what init writes for Deno and for Bun passes its test and serves", async () => {
  for (const [command, task, ...run] of [["deno", "task", "run", "--allow-net", "--allow-env"], ["bun", "run"]]) {
    const cwd = await initialised(command);
    const { code, all } = await launch(command, [task, "test"], { cwd }).done;
    assert.ok(code === 0 && /1 pass/.test(all), all);
    assert.equal(await answerOf(command, [...run, "src/main.ts"], cwd), "Hello, world!");
    await succeed(command, [task, "build"], { cwd });
    assert.equal(await answerOf(command, [...run, "dist/index.js"], cwd), "Hello, world!");
  }
});

test("what init writes installs with Deno and with Bun", async () => {
  for (const [command, task] of [["deno", "task"], ["bun", "run"]]) {
    const cwd = folder();
    await succeed("node", [CLI, "init", "--target", command, "--vernal", tarball], { cwd });
    await succeed(command, ["install"], { cwd });
    const { code, all } = await launch(command, [task, "test"], { cwd }).done;
    assert.ok(code === 0 && /1 pass/.test(all), all);
  }
});

test("what init writes for Workers and for Lambda passes its test and answers", async () => {
  const [edge, lambda] = [await initialised("workers"), await initialised("lambda")];
  write(edge, {
    "src/room.ts": `import { DurableObject, env } from "cloudflare:workers"; import { bean } from "vernal";
      export class Room extends DurableObject {}
      export const region = bean({ name: "region", create: () => env.REGION });`,
  });
  for (const cwd of [edge, lambda]) assert.match(await succeed("npm", ["test"], { cwd }), /pass 1/);
  write(edge, { "application.yaml": "greeting.word: Hi" }); // wrangler has to build before it bundles.
  await succeed("npx", ["wrangler", "deploy", "--dry-run", "--outdir=dist"], {
    cwd: edge,
    env: { WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true", XDG_CONFIG_HOME: folder() },
  });
  await using server = workerd(read(edge, "dist/main.js"));
  assert.equal(await (await fetch(await server.url())).text(), "Hi, world!");
  write(edge, { "application.yaml": "greeting.word: Hello" });
  await succeed("npm", ["run", "bundle"], { cwd: lambda });
  const invoke = `const { handler } = await import("./dist/index.mjs"); console.log((await handler(${
    JSON.stringify(httpEvent())
  }, {})).body)`;
  assert.match(await succeed("node", ["--input-type=module", "-e", invoke], { cwd: lambda }), /Hello, world!\n$/);

  rmSync(join(edge, "dist"), { recursive: true });
  for (const [target, cwd] of [["workers", edge], ["lambda", lambda]]) {
    await succeed("npm", ["run", "build"], { cwd });
    await using deployed = await serveMoved(target, cwd);
    assert.equal(await deployed.text("/"), "Hello, world!");
  }
});

test("on Node 20 with Hono 4 the library serves, with a starter that has its own copy; build says what it needs", async () => {
  const cwd = folder({
    "package.json": { type: "module" },
    "application.yaml": "starter.wait: 2s",
    "main.js":
      `import { listener, main, token } from "vernal"; import { routes } from "vernal/web"; import { starter } from "starter";
      const heard = [];
      const api = routes({ name: "api", needs: { wait: token("wait") }, mount: (app, { wait }) => app.get("/", async (c) => c.json([process.version, wait, heard])) });
      await main({ sources: [api, starter, listener({ type: "hello" }, () => heard.push("hello"))] });`,
  });
  await install(cwd, tarball, "hono@4", "@hono/node-server", "node@20");
  cpSync(join(cwd, "node_modules/vernal"), join(cwd, "node_modules/starter/node_modules/vernal"), { recursive: true });
  write(join(cwd, "node_modules/starter"), {
    "package.json": { type: "module", main: "index.js" },
    "index.js":
      `import * as v from "valibot"; import * as vernal from "vernal"; import { lazyRoutes, perRequest, routes } from "vernal/web";
      const word = perRequest(vernal.bean({ name: "word", scope: "request", create: () => "late" }));
      const wait = vernal.token("wait"), needs = { config: vernal.settings("starter", v.object({ wait: vernal.duration() })), context: vernal.builtIns.context };
      export const starter = [routes({ name: "own", mount: (app) => app.get("/own", (c) => c.text("own")) }),
        lazyRoutes({ name: "late", path: "/late", needs: { word }, mount: (app, { word }) => app.get("/", async (c) => c.text(await word(c))) }), vernal.autoConfiguration({ name: "starter", when: vernal.onMissingBean(wait),
        sources: vernal.bean({ name: "wait", provides: wait, needs, create: ({ config, context }) => context.publish({ type: "hello" }).then(() => config.wait) }) })];`,
  });
  const node = join(cwd, "node_modules/.bin/node");
  await using server = launch(node, ["main.js"], { cwd, env: LOOPBACK });
  const url = await server.url();
  assert.match(await (await fetch(url)).text(), /^\["v20\.[\d.]+",2000,\["hello"]]$/);
  assert.equal(await (await fetch(`${url}/own`)).text(), "own");
  assert.equal(await (await fetch(`${url}/late`)).text(), "late");
  const { code, stderr } = await launch(node, ["node_modules/vernal/dist/src/cli/bin.js", "build"], { cwd }).done;
  assert.ok(code === 1 && /needs Deno, Bun, or Node 22.18 or later/.test(stderr), stderr);
});

test("mod.ts works with no build step: from a checkout on Deno and Bun, and from a URL with the manual's import map", async () => {
  const main = (from) =>
    `import { main } from "${from}"; console.log((await main({ banner: false })).environment.get("a"));`;
  const server = createServer(({ url }, response) => response.end(readFileSync(join(ROOT, url))));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  try {
    const map = /```json\n(\{\s+"imports"[^]*?)```/.exec(read(ROOT, "docs/install.md"))[1];
    const cwd = folder({
      "application.yaml": "a: read",

      "url.ts": main("vernal"),
    });
    write(cwd, {
      "deno.json": map.replaceAll("https://example.com/vernal", `http://127.0.0.1:${server.address().port}`),
    });
    assert.match(await succeed("deno", ["run", "-A", "url.ts"], { cwd }), /read\n$/);
    const beside = folder({ "application.yaml": "a: read", "package.json": {}, "main.ts": main(join(ROOT, "mod.ts")) });
    for (const [command, ...args] of RUNTIMES.slice(0, 2)) {
      assert.match(await succeed(command, [...args, "main.ts"], { cwd: beside }), /read\n$/);
    }
  } finally {
    server.close();
  }
});
