import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { until } from "./support/apps.ts";
import { folder, project, read, ROOT, write } from "./support/files.ts";
import { CLI, script, vernal } from "./support/processes.ts";

test("the command line has help, a version, and exit codes without stack traces", async () => {
  const cwd = folder();
  assert.equal((await vernal(cwd, "--version")).stdout.trim(), JSON.parse(read(ROOT, "package.json")).version);
  assert.match((await vernal(cwd, "--help")).stdout, /init[^]*build[^]*config[^]*bench/);
  assert.match((await vernal(cwd, "build", "--help")).stdout, /--check/);
  for (
    const [code, ...args] of [[2, "grow"], [2, "build", "--nope"], [2, "init", "--target=cobol"], [2, "bench"], [
      1,
      "build",
    ], [1, "config", "absent"]]
  ) {
    const result = await vernal(cwd, ...args);
    assert.equal(result.code, code, result.all);
    assert.match(result.stderr, /^error: /);
    assert.doesNotMatch(result.all, /^\s+at /m);
  }
});

test("config shows values, origins and shadows, and masks secrets unless asked", async () => {
  const cwd = folder({
    "application.yaml": "db:\n  maxSize: 1\n  password: hunter2\nurl: x/${db.password}",
    "application-dev.yaml": "db.max-size: 2",
    ".env": "DB_MAX_SIZE=3\nEXTRA=1",
  });
  const { stdout } = await vernal(cwd, "config", "--profile", "dev");
  assert.match(
    stdout,
    /db.max-size = "3" {2}\(.env:1\)\n +shadows "2" {2}\(application-dev.yaml:1\)\n +shadows "1" {2}\(application.yaml:2\)/,
  );
  assert.match(stdout, /^extra = "1"/m);
  assert.doesNotMatch(stdout, /hunter2|^path/m);
  const { properties } = JSON.parse(
    (await vernal(cwd, "config", "db.password", "--json", "--show-secrets", "--", "--db.password=new")).stdout,
  );
  assert.deepEqual(properties, [{
    key: "db.password",
    value: "new",
    origin: "argument --db.password",
    shadows: [{ value: "hunter2", origin: "application.yaml:3" }],
  }]);
});

const IMPORTS = 'import * as vernal from "vernal";';
const loud = (name, more = "") => `vernal.bean({ name: "${name}", ${more} create: () => console.log("made ${name}") })`;

test("build finds the application's and its starters' sources, and starts nothing", async () => {
  const cwd = project({
    "package.json": { name: "demo", type: "module", dependencies: { starter: "1", plain: "1" } },
    "node_modules/starter/package.json": {
      type: "module",
      exports: { "./auto": "./auto.js" },
      vernal: { sources: ["./auto"] },
      dependencies: { inner: "1" },
    },
    "node_modules/starter/auto.js":
      `${IMPORTS} export default vernal.autoConfiguration({ name: "starter", when: vernal.onPackage("hono"), sources: ${
        loud("starter")
      } });`,
    "node_modules/inner/deno.json": '{ // a comment\n "vernal": { "sources": ["./hook.mjs"], }, }',
    "node_modules/inner/hook.mjs":
      `${IMPORTS} export const hook = vernal.environmentPostProcessor(() => console.log("made hook"));`,
    "node_modules/plain/package.json": {},
    "src/a b/é'.ts": `${IMPORTS} const x = ${
      loud("odd")
    }; export { x as "an-export", x as again }; export const notOne = { kind: "bean" }, token = vernal.token("t");`,
    "src/groups.ts": `${IMPORTS} export const member = ${loud("member")};
      export const manifest = [vernal.configuration({ name: "dev", when: vernal.onProfile("dev"), sources: [member], load: () => import("./lazy.ts") })];`,
    "src/lazy.ts": `${IMPORTS} import "./helper.ts"; export const lazy = ${loud("lazy")};`,
    "src/helper.ts": 'console.log("evaluated helper"); export const x = 1;',
    "src/reports.ts": `${IMPORTS} import { lazyRoutes } from "vernal/web"; export const pdf = ${loud("pdf")};
      export const reports = lazyRoutes({ name: "reports", path: "/r", needs: { pdf }, mount() {} });`,
    "src/main.ts":
      'import app from "../vernal.manifest.ts"; export const context = await app.main(); await context.close();',
    "src/old-main.ts": `${IMPORTS} export const own = ${
      loud("own")
    }; await vernal.main({ sources: [own, vernal.listener("starting", () => console.log("made listener"))] });`,
    "src/a.test.ts": 'export const x = 1; throw new Error("a test");',
    "src/skipped/x.ts": 'export const x = 1; throw new Error("excluded");',
  });
  const built = await vernal(cwd, "build", "--exclude", "src/skipped");
  assert.equal(built.code, 0, built.all);
  assert.doesNotMatch(built.all, /made|evaluated/);
  assert.match(built.stderr, /old-main.ts starts an application/);
  assert.deepEqual(readdirSync(cwd).sort(), ["node_modules", "package.json", "src", "vernal.manifest.ts"]);
  assert.match(read(cwd, "vernal.manifest.ts"), /from "starter\/auto"/);

  const made = async (...args) =>
    (await script("src/main.ts", ["--server.port=-1", ...args], { cwd }).done).all.match(/(?<=made |evaluated )\w+/g)
      .sort().join();
  assert.equal(await made(), "hook,odd,starter");
  assert.equal(await made("--spring.profiles.active=dev"), "helper,hook,lazy,member,odd,starter");
});

test("build copes with other hosts' built-ins, in the application and in its packages", async () => {
  const cwd = project({
    "node_modules/edge/package.json": { type: "module", main: "index.js" },
    "src/page.html": "<p>",
    "node_modules/edge/index.js": 'export { WorkerEntrypoint } from "cloudflare:workers";',
    "src/app.ts":
      `${IMPORTS} import { DurableObject, env } from "cloudflare:workers"; import { Database } from "bun:sqlite";
      import { WorkerEntrypoint } from "edge"; import { binding } from "vernal/workers"; import page from "./page.html";
      export class Room extends DurableObject {} export class Entry extends WorkerEntrypoint {}
      export const region = \`\${env.REGION}\`, kinds = [Database, page];
      if (!import.meta.url.endsWith("src/app.ts")) throw new Error(import.meta.url);
      export const cache = ${loud("cache", 'needs: { kv: binding("KV") },')};`,
  });
  const built = await vernal(cwd, "build");
  assert.equal(built.code, 0, built.all);
  assert.match(read(cwd, "vernal.manifest.ts"), /import \{ cache } from "\.\/src\/app.ts"/);
});

test("build embeds any text as text, and nothing of the machine", async () => {
  const text = "`${x}` */ </script> \"'\\ \u2028\n";
  const cwd = project({
    "application.json": JSON.stringify({
      [`m.${text.replace("${x}", "")}`]: text.replace("$", "\\$"),
      ["__proto__"]: "p",
      place: "${HOME}",
      "spring.config.import": "optional:configtree:tree/,optional:.env[.properties],more/x.yaml",
    }),
    "more/x.yaml": "db.password: literal-secret\nok.password: ${DB_PASSWORD}",
    "more/x-dev.yaml": "variant: yes",
    "messages_de.properties": "hello=Hallo",
    "banner.txt": text,
    ".env": "A=from-dotenv",
    "tree/b": "from-tree",
    "src/app.ts": 'import { messageSource } from "vernal/messages"; export const messages = messageSource();',
    "main.ts":
      `import app from "./vernal.manifest.ts"; import { messages } from "./src/app.ts"; import { builtIns, externalConfig } from "vernal"; import * as v from "valibot";
      const context = await app.run({ env: { HOME: "then" }, profiles: ["dev"], sources: process.argv.includes("external") ? externalConfig() : [] });
      const { environment } = context;
      console.log(JSON.stringify([environment.bind("m", v.record(v.string(), v.string())), context.get(builtIns.banner), context.get(messages).get("hello", { locale: "de" }),
        ...["__proto__", "place", "variant", "b"].map((key) => environment.get(key)), String(environment.origin("db.password"))]));`,
  });
  const built = await vernal(cwd, "build");
  assert.match(built.stderr, /"db.password" \(more\/x.yaml:1\) looks like a secret/);
  assert.match(built.stderr, /nothing reads it at start/);
  assert.doesNotMatch(built.stderr, /literal-secret|ok.password/);
  assert.doesNotMatch(read(cwd, "vernal.manifest.ts"), new RegExp(`from-dotenv|from-tree|${cwd}`));

  const run = async (...args) => {
    const { all } = await script("main.ts", args, { cwd }).done;
    return [all, JSON.parse(all.trim().split("\n").at(-1))];
  };
  const expected = (
    tree,
  ) => [{ [text.replace("${x}", "")]: text }, text.trimEnd(), "Hallo", "p", "then", "yes", tree, "more/x.yaml:1"];
  const [output, values] = await run();
  assert.deepEqual(values, expected(null));
  assert.match(output, /WARN.*configtree:tree\/" is not in the manifest.*externalConfig\(\)/);
  write(cwd, { "application.yaml": "place: on top" });
  assert.deepEqual((await run("external"))[1], expected("from-tree").with(4, "on top"));
  assert.match(
    (await script("main.ts", ["--spring.config.import=file:late.yaml"], { cwd }).done).all,
    /config-not-found[^]*externalConfig\(\)/,
  );
});

test("build names what it does not embed without the location's password", async () => {
  const cwd = project({
    "src/app.ts": `${IMPORTS} export const a = vernal.bean({ name: "a", create: () => 1 });`,
    "application.properties": "vernal.config.import=file://me:hunter2@host/x.yaml,optional:http://me:hunter2@host/.env",
  });
  const { all } = await vernal(cwd, "build");
  assert.match(all, /"file:\/\/\*+@host\/x.yaml" .* was not found, so it is not embedded/);
  assert.match(all, /"optional:http:\/\/\*+@host\/.env" .* is not embedded/);
  assert.doesNotMatch(all, /hunter2/);
});

test("build checks the graph for the default profile and each one given", async () => {
  const cwd = project({
    "src/app.ts": `${IMPORTS} const db = vernal.token("db"), on = vernal.onProfile;
      export const sources = [${loud("user", 'provides: vernal.token("user"), needs: { db },')}, ${
      loud("a", 'provides: db, when: on("default | two"),')
    },
        ${loud("b", 'provides: db, when: on("two | ring"), needs: { user: vernal.token("user") },')}];`,
  });
  for (const [profile, code] of [["none", "missing-bean"], ["two", "ambiguous-bean"], ["ring", "bean-cycle"]]) {
    const result = await vernal(cwd, "build", "--profile", profile);
    assert.equal(result.code, 1);
    assert.match(result.stderr, new RegExp(`With profile ${profile} \\(${code}\\)`));
    if (code !== "bean-cycle") assert.match(result.stderr, /"user" is the export sources of src\/app.ts/);
  }
  assert.ok(!readdirSync(cwd).includes("vernal.manifest.ts"));
  assert.equal((await vernal(cwd, "build")).code, 0);
});

test("--check fails on a stale manifest, and --watch keeps it fresh, through a broken edit", async () => {
  const cwd = project({ "src/app.ts": `${IMPORTS} export const a = ${loud("a")};`, "application.yaml": "a: 1" });
  const check = async () => (await vernal(cwd, "build", "--check")).code;
  assert.equal(await check(), 1);
  await using watcher = script(CLI, ["build", "--watch"], { cwd });
  await watcher.waitFor(/Wrote/);
  assert.equal(await check(), 0);
  write(cwd, { "application.yaml": "a: [" });
  await watcher.waitFor(/error: Cannot read application.yaml/);
  write(cwd, { "application.yaml": "a: changed" });
  await until(() => read(cwd, "vernal.manifest.ts").includes("changed"));
  watcher.kill("SIGTERM");
  await watcher.done;
  write(cwd, { "src/more.ts": `${IMPORTS} export const b = ${loud("b")};` });
  assert.equal(await check(), 1);
});

test("init never overwrites a file", async () => {
  const cwd = folder({ "application.yaml": "mine: true", "package.json": "{}" });
  const { code, stdout } = await vernal(cwd, "init", "--target", "node");
  assert.deepEqual([code, read(cwd, "application.yaml"), read(cwd, "package.json")], [0, "mine: true", "{}"]);
  assert.match(stdout, /kept +application.yaml[^]*wrote src\/main.ts[^]*npm pkg set type=module/);
  assert.match(read(join(cwd, "src/main.ts")), /app.main\(\)/);
});
