import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { until } from "../support/apps.ts";
import { ROOT } from "../support/files.ts";
import { bundleWorker, workerd } from "../support/workerd.ts";

const code = bundleWorker(join(ROOT, "tests/fixtures/worker.ts"));
const bindings =
  '(name = "APP_SECRET", text = "one"), (name = "APP_LIMITS", json = "{\\"max-size\\":5}"), (name = "SELF", service = "main")';
const ANSWER = { secret: "one", limits: { maxSize: 5 }, hasBinding: true };

for (const flags of [[], ["nodejs_compat"]]) {
  const onWorkerd = (name, body) =>
    test(`${name} ${flags}`, async () => {
      await using server = workerd(code, { flags: [...flags, "service_binding_extra_handlers"], bindings });
      const url = await server.url();
      await body(async (path) => await (await fetch(url + path)).json());
    });
  const together = (get, path = "/") => Promise.all(Array.from({ length: 10 }, () => get(path)));

  onWorkerd("cold requests that arrive together share one start, with variables and bindings", async (get) => {
    assert.deepEqual(await together(get), Array(10).fill(ANSWER));
    assert.deepEqual([await get("/log"), await get("/early")], [["open one"], { took: "unmeasurable" }]);
  });

  onWorkerd("a first request that ends early takes neither the start nor a lazy bean with it", async (get) => {
    assert.equal(await get("/?leaves"), "left");
    assert.deepEqual(await together(get), Array(10).fill(ANSWER));
    assert.equal(await get("/lazy?leaves"), "left");
    assert.deepEqual(await together(get, "/lazy"), Array(10).fill(true));
    assert.equal((await get("/log")).filter((line) => line === "open one").length, 1);
  });

  onWorkerd("a start that has died is taken over, and rolled back", async (get) => {
    await get("/?leaves&dies");
    assert.deepEqual(await together(get), Array(10).fill(ANSWER));
    await until(async () => (await get("/log")).length === 3);
    assert.deepEqual((await get("/log")).sort(), ["close one", "open one", "open one"]);
  });

  onWorkerd(
    "a request's bean has the bindings and is closed, and a background bean outlives the request",
    async (get) => {
      assert.equal(await get("/scoped?secret=warm"), "warm");
      await until(async () => (await get("/log")).length === 3);
      assert.deepEqual((await get("/log")).sort(), ["open warm", "session closed", "warmed"]);
    },
  );

  onWorkerd("a failed start is rolled back and tried again", async (get) => {
    assert.deepEqual(await get("/?fail"), { status: 503, error: "Service Unavailable" });
    assert.deepEqual([await get("/"), await get("/log")], [ANSWER, ["open one", "close one", "open one"]]);
  });

  onWorkerd("changed bindings are picked up, and equal ones are not a change", async (get) => {
    for (const secret of ["one", "one", "two"]) assert.equal((await get(`/?secret=${secret}`)).secret, secret);
    assert.deepEqual((await get("/log")).sort(), ["close one", "open one", "open two"]);
  });

  onWorkerd("scheduled and queue events reach their beans, and an unhandled queue is not acknowledged", async (get) => {
    const outcomes = [await get("/scheduled"), await get("/queue?name=jobs"), await get("/queue?name=other")];
    assert.deepEqual(outcomes.map(({ outcome }) => outcome), ["ok", "ok", "exception"]);
    assert.deepEqual(await get("/log"), ["open one", "tick * * * * * one", "job x"]);
  });
}
