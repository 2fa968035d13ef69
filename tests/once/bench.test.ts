import assert from "node:assert/strict";
import { test } from "node:test";
import { project, read, write } from "../support/files.ts";
import { vernal } from "../support/processes.ts";

const SOURCES = `import { application, bean, listener } from "vernal";
  import { routes } from "vernal/web";
  const slow = (name, wait, needs) => bean({ name, needs, create: () => new Promise((resolve) => setTimeout(resolve, wait, new Map([[1, name]]))) });
  const db = slow("db", 5);
  const api = routes({ name: "api", needs: { db }, mount: (app, { db }) => app.get("/users", (c) => c.text(db.get(1))) });
  export const app = application({ sources: [api, slow("<b>reports", 200, { db }), listener("ready", () => {})] });`;

const cwd = project({
  "app.ts": SOURCES,
  "server.ts": 'import { app } from "./app.ts"; if (import.meta.main) await app.main();',
  "handler.ts": 'import { handler } from "vernal/web"; import { app } from "./app.ts"; export default handler(app);',
  "function.ts":
    'import { lambda } from "vernal/lambda"; import { app } from "./app.ts"; export const handler = await lambda(app);',
  "worker.ts": 'import { worker } from "vernal/workers"; import { app } from "./app.ts"; export default worker(app);',
  "snapshot.ts": 'import { snapshot } from "vernal/snapshot"; import { app } from "./app.ts"; snapshot(app);',
  "job.ts": 'import { main } from "vernal"; await main();',
  "crash.ts":
    'import { bean, main } from "vernal"; await main({ sources: bean({ name: "db", create() { throw new Error("no database"); } }) });',
  "hang.ts": 'console.log("thinking"); await new Promise(() => setInterval(() => {}, 100));',
});

async function bench(...args) {
  const { code, stdout, all } = await vernal(cwd, "bench", "--runs", "1", ...args, "--json");
  assert.equal(code, 0, all);
  const { results } = JSON.parse(stdout);
  for (const { parts, totals } of results) {
    assert.ok(Math.abs(parts.reduce((sum, { typical }) => sum + typical, 0) - totals[0]) < 0.01, "the parts add up");
    assert.ok(parts.every(({ typical }) => typical >= 0), JSON.stringify(parts));
  }
  return results;
}

for (const entry of ["server.ts", "handler.ts", "function.ts"]) {
  test(`${entry} is measured unchanged on each runtime, with its critical path and what could be lazy`, async () => {
    const results = await bench(entry, "--path", "/users");
    assert.deepEqual(results.map(({ runtime }) => runtime), ["deno", "bun", "node"]);
    for (const { parts, criticalPath, lazyCandidates, slowest, memory } of results) {
      assert.match(parts.map(({ name }) => name).join(), /^runtime start,imports,bootstrap,.*refresh.*,first request$/);
      assert.deepEqual(criticalPath.slice(0, 2).map(({ bean }) => bean), ["db", "<b>reports"]);
      assert.deepEqual(lazyCandidates.map(({ bean }) => bean), ["<b>reports"]);
      assert.ok(slowest.some(({ name }) => name === "<b>reports") && memory.median > 1e6);
    }
  });
}

test("workerd is measured from outside, a restore beside a cold start, and a job without a request", async () => {
  assert.deepEqual(
    (await bench("worker.ts", "--path", "/users")).map(({ runtime, parts }) => [runtime, parts.length]),
    [["workerd", 2]],
  );
  assert.equal((await vernal(cwd, "build", "--snapshot", "snapshot.ts")).code, 0);
  assert.deepEqual((await bench("snapshot.ts", "--runtime", "node")).map(({ start }) => start), ["cold", "restored"]);
  assert.equal((await bench("job.ts", "--runtime", "bun"))[0].parts.at(-1).name, "ready");
});

test("it writes a waterfall, a page, a trace and a baseline, and holds to a budget", async () => {
  const run = (...args) => vernal(cwd, "bench", "handler.ts", "--runtime", "bun", "--runs", "6", ...args);
  const first = await run("--json", "saved.json", "--html", "page.html", "--trace", "trace.json", "--budget", "1ms");
  assert.equal(first.code, 1);
  assert.match(first.all, /median +p95 +spread[^]*refresh .*█[^]*Critical path[^]*over the budget of 1 ms/);
  assert.doesNotMatch(read(cwd, "page.html"), /<b>|<script|https?:/);
  assert.ok(
    JSON.parse(read(cwd, "trace.json")).traceEvents.some(({ name, ph, dur }) => name === "db" && ph === "X" && dur > 0),
  );

  const saved = JSON.parse(read(cwd, "saved.json"));
  const against = async (totals) => {
    write(cwd, { "baseline.json": { ...saved, results: [{ ...saved.results[0], totals }] } });
    return (await run("--baseline", "baseline.json", "--budget", "1m")).stdout;
  };
  assert.match(await against([1, 2, 3, 4, 5, 6]), /slower beyond noise/);
  assert.match(await against([1, 2, 3, 1e5, 2e5, 3e5]), /within noise/);
  write(cwd, { "baseline.json": { format: 3 } });
  assert.match((await run("--baseline", "baseline.json")).stderr, /newer than this Vernal/);
});

test("an application that crashes, hangs or answers badly gives its own error and no figure", async () => {
  const cases = [[["crash.ts"], /exited with 1[^]*no database/], [
    ["hang.ts", "--timeout", "1s"],
    /did not start in 1000 ms[^]*thinking/,
  ], [["server.ts", "--path", "/nope"], /status 404/]];
  for (const [args, message] of cases) {
    const { code, stdout, stderr } = await vernal(cwd, "bench", ...args, "--runtime", "bun");
    assert.deepEqual([code, stdout], [1, ""]);
    assert.match(stderr, message);
  }
});
