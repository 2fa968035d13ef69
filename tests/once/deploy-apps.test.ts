// The shop and the benchmarks' depot answer from their deployables on every target.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { ANSWERS, copyOfDepot, TRAIN } from "../../bench/depot.ts";
import { build, entryFor, moved, serve, serveMoved, TARGETS } from "../support/deployables.ts";
import { folder, ROOT } from "../support/files.ts";
import { vernal } from "../support/processes.ts";

const depot = copyOfDepot("deploy-test");

for (const target of TARGETS) {
  test(`the shop answers from its deployable for ${target}, which vernal bench measures`, async () => {
    const out = join(folder(), "dist");
    await build(join(ROOT, "examples/shop"), target, "--entry", entryFor(target), "--out", out);
    const deployable = moved(out);
    const env = target === "deno" ? {} : { KV_TYPE: "file" }; // The file store is a lazy configuration.
    await using shop = await serve(target, deployable, { env });
    assert.equal((await shop.json("/")).products[0].id, "tulip");
    assert.deepEqual(await shop.json("/orders/tulip", { method: "POST" }), { left: 39 });
    assert.doesNotMatch(shop.output.all, /code cache of|Install @hono/);

    const { code, stdout, all } = await vernal(folder(), "bench", join(deployable, "index.js"), "--runs=1", "--json");
    assert.equal(code, 0, all);
    const [result, ...others] = JSON.parse(stdout).results;
    assert.deepEqual([result.runtime, others], [{ lambda: "node", workers: "workerd" }[target] ?? target, []]);
  });

  test(`the depot answers from its deployable for ${target}, with a chunk for each lazy group`, async () => {
    const train = target === "lambda" || target === "node" ? TRAIN : [];
    const printed = await build(depot, target, "--entry", entryFor(target), ...train);
    assert.match(printed, /kB +at start +vernal [\d.]+ kB, hono/);
    assert.match(printed, /kB +with src\/users.ts +.*drizzle-orm/);
    assert.match(printed, /kB +with src\/token.ts +.*zod/);
    assert.match(printed, /kB +with src\/orders.ts +.*@aws-sdk/);
    await using server = await serveMoved(target, depot, { env: { LOGGING_LEVEL_ROOT: "info" } });
    for (const [path, answer] of Object.entries(ANSWERS)) assert.equal(await server.text(path), answer);
    if (target === "lambda") assert.equal((await server.request("/hello")).headers.get("x-undici"), "false");
    assert.doesNotMatch(server.output.all, /code cache of/);
  });
}
