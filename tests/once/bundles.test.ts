import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { buildManifest, bundle, ownFiles, SIZE_BUDGET } from "../../bench/bundles.ts";
import { EXPECTED_BODY } from "../../bench/reference-app.ts";
import { folder, project, read } from "../support/files.ts";
import { launch, LOOPBACK, succeed } from "../support/processes.ts";
import { workerd } from "../support/workerd.ts";

const cwd = project({
  ...ownFiles(),
  "once.ts":
    'import app from "./vernal.ts"; console.log(await (await app.fetch(new Request("http://localhost/"))).text());',
  "server.ts": 'import app from "./vernal.manifest.ts"; await app.main();',
  "worker.ts":
    'import { worker } from "vernal/workers"; import { hosted } from "./vernal.manifest.ts"; export default worker(hosted);',
  "plain.ts":
    'import { bean, main } from "vernal"; console.log((await main({ sources: bean({ name: "a", create() {} }) })).environment.get("app.greeting"));',
});
buildManifest(cwd);

function assertLean(code, { isServer = false } = {}) {
  assert.deepEqual([/port-in-use/.test(code), /SIGTERM/.test(code)], [isServer, isServer]);
  const absent = {
    "a YAML parser": /YAMLException/,
    "file system code": /readFile|readdir|readDir/,
    eval: /\beval\(|new Function/,
    "the actuator": /livenessState/,
    "request scope": /requestScope/,
    conditions: /Condition report/,
    messages: /missing-message/,
    checkpoints: /checkpoint-failed/,
    "profile expressions": /invalid-profile-expression/,
    "banner files": /banner\.txt/,
  };
  for (const [what, pattern] of Object.entries(absent)) assert.ok(!pattern.test(code), `the bundle has ${what}`);
}

const added = bundle(cwd, "vernal") - bundle(cwd, "hand");

test("the bundle is within its budget", () => {
  assert.ok(added <= SIZE_BUDGET, `Vernal adds ${added} bytes gzip, and the budget is ${SIZE_BUDGET}`);
});

const BUNDLERS = {
  esbuild: ["esbuild", "once.ts", "--bundle", "--minify", "--format=esm", "--outfile=esbuild.mjs"],
  bun: ["bun", "build", "once.ts", "--minify", "--outfile=bun.mjs"],
};

for (const [name, [command, ...args]] of Object.entries(BUNDLERS)) {
  test(`${name} bundles a manifest lean, and it starts on Deno with no permissions`, async () => {
    await succeed(command, args, { cwd });
    assertLean(read(cwd, `${name}.mjs`));
    const elsewhere = folder({ "app.mjs": read(cwd, `${name}.mjs`) });
    assert.ok(
      (await succeed("deno", ["run", "--no-prompt", "app.mjs"], { cwd: elsewhere })).endsWith(`${EXPECTED_BODY}\n`),
    );
  });
}

test("wrangler bundles a manifest lean, and workerd serves it", async () => {
  const args = [
    "deploy",
    "worker.ts",
    "--dry-run",
    "--minify",
    "--outdir=out",
    "--name=demo",
    "--compatibility-date=2026-01-01",
  ];
  await succeed("wrangler", args, {
    cwd,
    env: { WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true", XDG_CONFIG_HOME: folder() },
  });
  assertLean(read(cwd, "out/worker.js"));
  await using server = workerd(read(cwd, "out/worker.js"));
  assert.equal(await (await fetch(await server.url())).text(), EXPECTED_BODY);
});

test("a server's bundle serves on each runtime with nothing installed beside it", async () => {
  bundle(cwd, "server");
  assertLean(read(cwd, "server.mjs"), { isServer: true });
  const elsewhere = folder();
  cpSync(join(cwd, "server.mjs"), join(elsewhere, "server.mjs"));
  for (const [command, ...args] of [["node"], ["bun"], ["deno", "run", "-A"]]) {
    await using server = launch(command, [...args, "server.mjs"], {
      cwd: elsewhere,
      env: { ...LOOPBACK, LOGGING_LEVEL_ROOT: "info" },
    });
    const url = await server.url();
    assert.equal(await (await fetch(url)).text(), EXPECTED_BODY);
    assert.equal((await (await fetch(`${url}/nope`, { method: "POST", body: "x" })).json()).status, 404);
  }
});

test("without a manifest, a minified bundle reads its files, and has no Hono unless it has routes", async () => {
  bundle(cwd, "plain");
  assert.ok(!/SmartRouter/.test(read(cwd, "plain.mjs")));
  assert.equal(await succeed("node", ["plain.mjs"], { cwd }), "hello\n");
});
