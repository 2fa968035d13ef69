// The orders example: on SQLite under Deno, Bun and Node, and on workerd with D1, a queue, a cron and a Durable Object.
import assert from "node:assert/strict";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { until } from "../support/apps.ts";
import { folder, ROOT } from "../support/files.ts";
import { launch, LOOPBACK, vernal } from "../support/processes.ts";

const cwd = join(ROOT, "examples/orders");

/** Twelve orders at once for a stock of ten. Each that is refused must leave nothing behind. */
async function sellOut(request) {
  const get = async (path) => await (await request(path)).json();
  const order = (count) => request("/orders", { method: "POST", body: JSON.stringify({ item: "tulip", count }) });
  assert.deepEqual([(await order(11)).status, (await order("many")).status, await get("/orders")], [500, 400, []]);
  const answers = await Promise.all(Array.from({ length: 12 }, () => order(1)));
  assert.deepEqual(answers.map(({ status }) => status).sort(), [...Array(10).fill(201), 500, 500]);
  assert.deepEqual([(await get("/orders")).length, await get("/stock")], [10, [{ item: "tulip", count: 0 }]]);
  return get;
}

test("the manifest is fresh, and its graph holds on both kinds of host", async () => {
  for (const runtime of ["node", "workerd"]) {
    const { code, all } = await vernal(cwd, "build", "--check", "--runtime", runtime);
    assert.equal(code, 0, all);
  }
});

for (const [command, ...args] of [["deno", "run", "-A"], ["bun", "--no-env-file"], ["node"]]) {
  test(`on ${command}, each request is a transaction`, async () => {
    await using server = launch(command, [...args, "src/main.ts"], { cwd, env: LOOPBACK });
    const url = await server.url();
    await sellOut((path, init) => fetch(url + path, init));
  });
}

test("on workerd, so is each request, batch, cron and call of the Durable Object", async () => {
  Object.assign(process.env, {
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_LOG: "none",
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
    XDG_CONFIG_HOME: folder(),
  });
  const { createTestHarness } = await import("wrangler");
  const harness = createTestHarness({ root: cwd, workers: [{ configPath: "wrangler.json" }] });
  try {
    await harness.listen();
    const worker = harness.getWorker();
    const request = (path, init) => worker.fetch(`http://localhost${path}`, init);
    const get = await sellOut(request);
    const sell = () => request("/tills/north", { method: "POST" });
    assert.equal((await sell()).status, 500);
    assert.equal((await worker.scheduled({ cron: "0 3 * * *" })).outcome, "ok");
    assert.deepEqual([await (await sell()).json(), await get("/stock")], [{ sales: 1 }, [{ item: "tulip", count: 9 }]]);
    await until(async () => (await get("/orders")).filter(({ state }) => state === "shipped").length === 11);
  } finally {
    await harness.close();
  }
});
