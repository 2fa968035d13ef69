// What vernal bench leaves behind, and gives away, when a run does not go well.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { until } from "../support/apps.ts";
import { project, read, write } from "../support/files.ts";
import { CLI, script, vernal } from "../support/processes.ts";

const WRANGLER = { name: "demo", compatibility_date: "2026-01-01" };

/** Whether there was such a process to kill. */
function killed(pid) {
  try {
    return process.kill(pid, "SIGKILL");
  } catch {
    return false;
  }
}

for (const [signal, expected] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]]) {
  test(`${signal} leaves no process and no folder`, async () => {
    const cwd = project({
      "hang.js": `import { writeFileSync } from "node:fs";
        writeFileSync("pid", String(process.pid));
        setInterval(() => {}, 100);`,
    });
    await using bench = script(CLI, ["bench", "hang.js", "--runtime=bun"], { cwd });
    const pid = await until(() => existsSync(join(cwd, "pid")) && Number(read(cwd, "pid")), "the start");
    bench.kill(signal);
    const { code, all } = await bench.done;
    const folders = readdirSync(cwd).filter((name) => name.startsWith(".vernal-bench"));
    assert.deepEqual({ isLeft: killed(pid), folders, code, all }, {
      isLeft: false,
      folders: [],
      code: expected,
      all: "",
    });
  });
}

for (
  const [how, printed] of [["cut by the limit on output", 'env.KEY + ".".repeat(3950)'], [
    "escaped",
    "JSON.stringify(env)",
  ]]
) {
  test(`a secret is masked though it is ${how}`, async () => {
    const cwd = project({
      "worker.js":
        `export default { fetch: (_, env) => (console.error(${printed}), new Response("", { status: 500 })) };`,
      "wrangler.json": WRANGLER,
      ".dev.vars": `KEY="${"hush".repeat(20)}\n${"hush".repeat(30)}"\nQUOTED='hush"hush'`,
    });
    const { stderr } = await vernal(cwd, "bench", "worker.js", "--runtime=workerd");
    assert.match(stderr, /status 500[^]*\*{6}/);
    assert.doesNotMatch(stderr, /hush/);
  });
}

test("a Worker's state is left alone though it is behind a link", async () => {
  const cwd = project({
    "worker.js": 'export default { fetch: async (_, env) => (await env.KV.put("a", "b"), new Response("")) };',
    "wrangler.json": { ...WRANGLER, kv_namespaces: [{ binding: "KV", id: "kv" }] },
  }, ["wrangler"]);
  for (const path of ["kept", ".wrangler/state/v3"]) mkdirSync(join(cwd, path), { recursive: true });
  symlinkSync(join(cwd, "kept"), join(cwd, ".wrangler/state/v3/kv"));
  const { code, all } = await vernal(cwd, "bench", "worker.js", "--runtime=workerd", "--runs=1");
  assert.equal(code, 0, all);
  assert.deepEqual(readdirSync(join(cwd, "kept")), []);
});

test("a deployable with a broken source map still gets its figures", async () => {
  const cwd = project({ "src/main.ts": 'import { main } from "vernal"; await main();' });
  assert.equal((await vernal(cwd, "build", "--target", "bun")).code, 0);
  const maps = readdirSync(join(cwd, "dist")).filter((name) => name.endsWith(".map"));
  write(cwd, Object.fromEntries(maps.map((name) => [`dist/${name}`, "{"])));
  const { code, stdout, stderr } = await vernal(cwd, "bench", "dist/index.js", "--runs=1");
  assert.equal(code, 0, stderr);
  assert.match(stdout, /total +\d/);
  assert.match(stderr, /The imports cannot be split/);
});

test("a signal ends the simulators too, and leaves none of their folders", async () => {
  const cwd = project({
    "worker.js": "export default { fetch: () => new Response() };",
    "wrangler.json": { ...WRANGLER, kv_namespaces: [{ binding: "KV", id: "kv" }] },
  }, ["wrangler"]);
  const TMPDIR = join(cwd, "tmp");
  mkdirSync(TMPDIR);
  const left = () =>
    [cwd, TMPDIR].flatMap((path) => readdirSync(path)).filter((name) => /^(miniflare|\.vernal)-/.test(name));
  await using bench = script(CLI, ["bench", "worker.js", "--runtime=workerd"], { cwd, env: { TMPDIR } });
  await until(() => left().length > 1, "a simulator");
  bench.kill("SIGTERM");
  assert.deepEqual([(await bench.done).code, left()], [143, []]);
});
