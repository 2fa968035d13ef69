// What vernal bench traces and advises. The packages here spin for so long that no load can change their order.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fitted, totalOf } from "../../src/cli/bench/costs.ts";
import { toHtml } from "../../src/cli/bench/html.ts";
import { openReport } from "../../src/cli/bench/saved.ts";
import { toTerminal } from "../../src/cli/bench/terminal.ts";
import { portableMap } from "../../src/cli/deploy/maps.ts";
import { project, read, ROOT } from "../support/files.ts";
import { vernal } from "../support/processes.ts";

const spinning = (name, time) => ({
  [`node_modules/${name}/package.json`]: { name, type: "module", exports: "./index.js" },
  [`node_modules/${name}/index.js`]:
    `function spin() { for (const end = Date.now() + ${time}; Date.now() < end;); return ["${name}"]; }
    export const value = spin();`,
});

const FILES = {
  ...spinning("heavy", 150),
  ...spinning("common", 30),
  "src/shared.ts": 'export { value as word } from "common";',
  "src/app.ts": `import { application, bean } from "vernal";
    import { routes } from "vernal/web";
    import { value } from "heavy";
    import { word } from "./shared.ts";
    const pdf = bean({ name: "pdf", create: () => ({ render: () => \`\${value}\n\${word}\` }) });
    const reports = routes({ name: "reports", needs: { pdf }, mount: (app, { pdf }) => app.get("/reports/today", (c) => c.text(pdf.render())) });
    const hello = routes({ name: "hello", mount: (app) => app.get("/hello", (c) => c.text(word[0])) });
    export const app = application({ sources: [reports, hello] });`,
  "src/main.ts": 'import { app } from "./app.ts"; await app.main();',
};

async function bench(cwd, ...args) {
  const { code, stdout, stderr, all } = await vernal(cwd, "bench", "--runs=1", ...args, "--json");
  assert.equal(code, 0, all);
  return { ...JSON.parse(stdout), stderr, all };
}

function assertSplit({ imports, parts }) {
  const whole = parts.find(({ name }) => name === "imports").typical;
  assert.ok(Math.abs(totalOf(imports) - whole) < 0.01, "the imports add up");
  assert.ok(imports.every(({ compiling, evaluating }) => compiling >= 0 && evaluating >= 0));
  const names = imports.map(({ kind, name }) => `${kind} ${name}`);
  for (const name of ["package heavy", "package common", "package vernal"]) assert.ok(names.includes(name), `${names}`);
  assert.ok(imports.find(({ name }) => name === "heavy").evaluating > 0);
}

function assertAdvised({ advice }) {
  const { beans, packages, text } = advice.find(({ packages }) => packages.length);
  assert.deepEqual([beans, packages], [["reports"], ["heavy"]]); // Not common, which /hello needs too.
  assert.match(
    text,
    /heavy.* costs? [\d.]+ ms, and `\/hello` .*: make `reports` a lazy group at \/reports, behind a `load`$/,
  );
  assert.deepEqual(advice.map(({ gain }) => gain), advice.map(({ gain }) => gain).sort((a, b) => b - a));
}

test("from source, the imports are split and the advice names the package and the group", async () => {
  const cwd = project(FILES);
  const { results, stderr } = await bench(cwd, "src/main.ts", "--path=/hello");
  assert.deepEqual([results.length, stderr], [3, ""]);
  results.forEach(assertSplit);
  results.forEach(assertAdvised);
  assert.ok(results[2].imports.some(({ kind, name }) => kind === "module" && name === "src/app.ts"));
  assert.ok(results[2].runtimeLoads.some(({ name }) => name === "undici"));

  const { results: [used] } = await bench(cwd, "src/main.ts", "--path=/reports/today", "--runtime=bun");
  assert.deepEqual(used.advice.flatMap(({ packages }) => packages), []);
});

for (const target of ["deno", "bun", "node"]) {
  test(`a deployable for ${target} is split by its maps, and advised from its project`, async () => {
    const cwd = project(FILES);
    assert.equal((await vernal(cwd, "build", "--target", target)).code, 0);
    const { results: [result] } = await bench(cwd, "dist/index.js", "--path=/hello");
    assertSplit(result);
    assertAdvised(result);
    if (target !== "bun") return;
    rmSync(join(cwd, "src"), { recursive: true });
    const { results: [alone], stderr } = await bench(cwd, "dist/index.js", "--path=/hello");
    assertSplit(alone);
    assert.match(stderr, /The advice cannot name packages: the deployable's sources are not here/);
  });
}

test("traced costs take their median share of the timed part", () => {
  const cost = (name, evaluating) => ({ part: "imports", kind: "package", name, compiling: 0, evaluating });
  const runs = [[1, 3], [10, 30], [9, 1]].map(([a, b]) => ({ costs: [cost("a", a), cost("b", b)], parts: {} }));
  assert.deepEqual(fitted(runs, { imports: 100 }), [cost("b", 75), cost("a", 25)]);
});

test("sources that a package's own maps put outside it are put back", () => {
  const map = JSON.stringify({ sources: ["../node_modules/src/sql/table.ts", "../node_modules/pg/index.js"] });
  assert.deepEqual(
    portableMap(map, "/app", ["node_modules/orm/sql/table.js", "node_modules/pg/index.js"]).sources,
    ["../node_modules/orm/src/sql/table.ts", "../node_modules/pg/index.js"],
  );
});

const SECRET = "a-secret-of-dev-vars";
const worker = (check) =>
  `export default { async fetch(request, env) {
    if (request.url.endsWith("/leak")) console.error(env.TOKEN);
    const isBound = env.TOKEN === ${JSON.stringify(SECRET)} && env.LIMITS.most === 3 && ${check};
    return new Response("", { status: isBound && request.url.endsWith("/bound") ? 200 : 500 });
  } };`;
const WRANGLER = { name: "demo", compatibility_date: "2026-01-01", vars: { TOKEN: "none", LIMITS: { most: 3 } } };

test("a Worker gets its vars and .dev.vars, whose values stay out of reports", async () => {
  const cwd = project({ "worker.js": worker("true"), "wrangler.jsonc": WRANGLER, ".dev.vars": `TOKEN="${SECRET}"` });
  const report = await bench(cwd, "worker.js", "--runtime=workerd", "--path=/bound");
  assert.match(toTerminal(report), /Global scope: [\d.]+ ms, [\d.]+% of Cloudflare's start-up limit of 1000 ms/);
  const failed = await vernal(cwd, "bench", "worker.js", "--runtime=workerd", "--path=/leak");
  assert.match(failed.stderr, /status 500/);
  assert.ok(!(report.all + failed.all).includes(SECRET));
});

test("a Worker's other bindings are simulated locally, even those marked remote", async () => {
  const check = `!await env.KV.get("a") && await env.DB.prepare("select 7 as n").first("n") === 7`;
  const cwd = project({
    "src/main.ts": `${worker(check)}\nexport class Room {}`,
    ".dev.vars": `TOKEN=${SECRET}`,
    "wrangler.json": {
      ...WRANGLER,
      kv_namespaces: [{ binding: "KV", id: "kv", remote: true }],
      d1_databases: [{ binding: "DB", database_id: "db", database_name: "db" }],
      services: [{ binding: "OTHER", service: "other" }],
      durable_objects: { bindings: [{ name: "ROOM", class_name: "Room" }] },
      migrations: [{ tag: "v1", new_sqlite_classes: ["Room"] }],
    },
  }, ["wrangler"]);
  assert.equal((await vernal(cwd, "build", "--target", "workers")).code, 0);
  const { results: [{ globalScope }], all } = await bench(cwd, "dist/index.js", "--path=/bound");
  assert.equal(globalScope.limit, 1000);
  assert.ok(!all.includes(SECRET));
});

test("format 1 opens whole as format 2, and format 2 as it was saved", () => {
  const [first, second] = [1, 2].map((format) => join(ROOT, `tests/released/benchmark-${format}/saved.json`));
  const opened = openReport(first);
  const results = opened.results.map(({ imports, runtimeLoads, advice, ...rest }) => {
    assert.deepEqual([imports, runtimeLoads], [[], []]);
    assert.deepEqual(advice.map(({ beans: [bean], gain }) => ({ bean, gain })), rest.lazyCandidates);
    return rest;
  });
  assert.deepEqual({ ...opened, results }, { ...JSON.parse(read(first)), format: 2 });
  assert.match(toTerminal(opened) + toHtml(opened), /deno 2.9.6, cold[^]*<h2>deno 2.9.6/);
  assert.deepEqual(openReport(second), JSON.parse(read(second)));
  assert.match(toHtml(openReport(second)), /What to do[^]*<code>users<\/code>[^]*<th scope="row">drizzle-orm/);
});

test("names in the page's imports and advice stay text", () => {
  const report = openReport(join(ROOT, "tests/released/benchmark-2/saved.json"));
  report.results[0].imports[0].name = "<img src=x>";
  report.results[0].advice[0].text = "make `<script>` lazy";
  assert.match(toHtml(report), /<code>&#60;script&#62;<\/code>[^]*&#60;img src=x&#62;/);
});
