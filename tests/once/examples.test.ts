import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { folder, read, ROOT } from "../support/files.ts";
import { launch, LOOPBACK, succeed, vernal } from "../support/processes.ts";
import { httpEvent, runtimeApi } from "../support/runtime-api.ts";
import { bundleWorker, workerd } from "../support/workerd.ts";

const cwd = join(ROOT, "examples/shop");
const order = async (url) => (await (await fetch(`${url}/orders/tulip`, { method: "POST" })).json()).left;

test("the shop's manifest is fresh and typed, and has the starter that no line of the shop lists", async () => {
  assert.equal((await vernal(cwd, "build", "--check")).code, 0);
  assert.match(read(cwd, "vernal.manifest.ts"), /vernal-starter-kv\/auto/);
  const options = [
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "esnext",
    "--allowImportingTsExtensions",
    "--types",
    "node",
  ];
  await succeed("tsc", [
    ...options,
    "src/main.ts",
    ...["fetch", "worker", "lambda", "lambda-runtime", "snapshot"].map((host) => `hosts/${host}.ts`),
  ], { cwd });
});

for (const [command, ...args] of [["deno", "run", "-A"], ["bun", "--no-env-file"], ["node"]]) {
  test(`the shop serves on ${command}, prints its start, and keeps stock in the store that a property chooses`, async () => {
    const env = { ...LOOPBACK, KV_TYPE: "file", KV_PATH: join(folder(), "kv.json") };
    for (const left of [39, 38]) {
      await using shop = launch(command, [...args, "src/main.ts"], { cwd, env });
      const url = await shop.url();
      assert.deepEqual([(await (await fetch(url)).json()).owner, await order(url)], ["Flora & Daughters", left]);
      await shop.waitFor(/Started shop[^]*^refresh +[\d.]+ +[\d.]+/m);
      shop.kill("SIGTERM");
      assert.equal((await shop.done).code, 0);
    }
  });
}

test("the same shop runs on a fetch host, on workerd, on Lambda and from a snapshot", async () => {
  await using served = launch("deno", ["serve", "-A", "--host=127.0.0.1", "--port=0", "hosts/fetch.ts"], { cwd });
  assert.equal(await order((await served.waitFor(/http:\/\/127.0.0.1:\d+(?=\/)/))[0]), 39);

  await using edge = workerd(bundleWorker(join(cwd, "hosts/worker.ts")));
  assert.equal(await order(await edge.url()), 39);

  const invoke = `const { handler } = await import("./hosts/lambda.ts"); console.log((await handler(${
    JSON.stringify(httpEvent())
  }, {})).body)`;
  assert.match(await succeed("node", ["--input-type=module", "-e", invoke], { cwd }), /"id":"tulip"/);

  await using api = await runtimeApi();
  await using _runtime = launch("bun", ["hosts/lambda-runtime.ts"], { cwd, env: api.env });
  assert.match((await api.invoke(httpEvent())).body.body, /"id":"tulip"/);

  const built = await vernal(cwd, "build", "--snapshot", "hosts/snapshot.ts");
  assert.equal(built.code, 0, built.all);
  await using restored = launch("node", ["--snapshot-blob", "vernal.snapshot.blob"], { cwd, env: LOOPBACK });
  assert.equal(await order(await restored.url()), 39);
});
