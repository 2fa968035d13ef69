// What a build runs, what it writes, what it refuses, and what becomes of a bad cache.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build, entryFor, filesIn, HOSTS, moved, serve, TARGETS } from "../support/deployables.ts";
import { project, read, ROOT, write } from "../support/files.ts";
import { CLI, launch, succeed, vernal } from "../support/processes.ts";

const APPLICATION = {
  ...HOSTS,
  "application.yaml": "vault.word: ${VAULT_WORD:none}",
  "src/api.ts": `import * as v from "valibot";
    import { bean, builtIns, dotenvFiles, settings } from "vernal";
    import { lazyRoutes, routes } from "vernal/web";
    import { note } from "../lib/note.ts";
    export const dotenv = dotenvFiles();
    const config = settings("vault", v.object({ word: v.string() }));
    const vault = bean({ name: "vault", needs: { config }, create({ config }, { onClose }) {
      if (config.word === "refuse") throw new Error("the vault is shut");
      note("create"), onClose(() => note("close"));
      return config;
    } });
    export const api = routes({ name: "api", needs: { vault, context: builtIns.context }, mount: (app, { vault, context }) => app
      .get("/", (c) => (note("handler"), c.json(["first", vault.word, globalThis.process?.env.NODE_ENV, globalThis.process && process.env.VAULT_WORD])))
      .get("/migrate", async (c) => c.json(await import("../lib/migrate.ts")))
      .get("/caches", (c) => c.json(context.startup.steps.filter(({ tags }) => tags.kind === "code-cache").map(({ tags }) => tags.state))) });
    export const lazy = lazyRoutes({ name: "lazy", path: "/lazy", load: () => import("./group.ts") });`,
  "src/group.ts": `import { routes } from "vernal/web";
    export const group = routes({ name: "group", mount: (app) => app.get("/", (c) => c.text("lazy")) });`,
  "lib/migrate.ts": 'import { note } from "./note.ts"; note("migrate");',
  "lib/note.ts": `export const note = (what) => globalThis.process?.env.NOTES &&
    process.getBuiltinModule("node:fs").appendFileSync(process.env.NOTES, what + " ");`,
};

function buildWith(env, cwd, target, ...flags) {
  return launch("node", [CLI, "build", "--target", target, "--entry", entryFor(target), ...flags], { cwd, env }).done;
}

for (const target of ["lambda", "node"]) {
  test(`a build for ${target} creates and handles nothing unless it is trained, and then closes what it opened`, async () => {
    const cwd = project({ ...APPLICATION, notes: "" });
    const env = { NOTES: join(cwd, "notes") };
    assert.equal((await buildWith(env, cwd, target)).code, 0);
    assert.equal(read(cwd, "notes"), "");
    const untrained = await serve(target, moved(join(cwd, "dist")));
    assert.deepEqual(new Set(await untrained.json("/caches")), new Set(["used"]));
    await untrained[Symbol.asyncDispose]();

    const { code, all } = await buildWith(env, cwd, target, "--train", "/", "--train", "/nowhere");
    assert.deepEqual([code, read(cwd, "notes")], [0, "create handler close "]);
    assert.match(all, /warning: --train \/nowhere was answered with status 404/);
  });
}

for (const target of TARGETS) {
  test(`no variable, .env value or path of this machine reaches the folder for ${target}`, async () => {
    const cwd = project({
      ...APPLICATION,
      ".env": "OTHER=canary-in-a-file",
      ".dev.vars": "OTHER=canary-in-a-file",
      "lib/server.key": "canary-in-a-key",
      "src/files.ts": `import { bean } from "vernal";
        export const files = bean({ name: "files", create: () => [new URL("../.env", import.meta.url), new URL("../lib/server.key", import.meta.url), globalThis.process?.env.OTHER] });`,
    });
    const env = { VAULT_WORD: "canary-in-a-variable", NODE_ENV: "canary-as-a-mode" };
    const { code, all } = await buildWith(env, cwd, target, "--train", "/", "--train", "/lazy");
    assert.equal(code, 0, all);
    if (target !== "lambda" && target !== "node") assert.match(all, /warning: --train has no effect/);
    for (const [path, bytes] of Object.entries(filesIn(join(cwd, "dist")))) {
      for (const text of ["canary", cwd.slice(1), ROOT.slice(1, -1)]) {
        assert.ok(!bytes.includes(text) && !bytes.includes(text, 0, "utf16le"), `${path} has ${text}`);
      }
    }
    if (target === "workers") return;
    await using server = await serve(target, moved(join(cwd, "dist")), {
      env: { VAULT_WORD: "later", NODE_ENV: "stage" },
    });
    assert.deepEqual(await server.json("/"), ["first", "later", "stage", "later"]);
  });
}

test("a cache that is missing, stale, damaged or rejected changes nothing but the timeline and one log line", async () => {
  const cwd = project(APPLICATION);
  await build(cwd, "lambda", "--entry", "hosts/lambda.ts", "--train", "/", "--train", "/lazy");
  const edit = (path, change) => {
    const bytes = readFileSync(path);
    rmSync(path);
    writeFileSync(path, change(bytes));
  };
  const flipped = (at) => (bytes) => bytes.map((byte, index) => index === at(bytes.length) ? byte ^ 1 : byte);
  const cases = [
    ["used", () => {}],
    ["used", () => {}, []],
    ["used", () => {}, ["--expose-gc", "--max-semi-space-size=6", "--no-experimental-require-module"]],
    ["missing", (chunk) => rmSync(`${chunk}.gc.cache`)],
    ["stale", (chunk) => edit(chunk, (bytes) => `${bytes}`.replace('"first"', '"other"'))],
    ["damaged", (chunk) => edit(`${chunk}.gc.cache`, flipped((length) => length >> 1))],
    ["damaged", (chunk) => edit(`${chunk}.gc.cache`, flipped(() => 5))],
    ["damaged", (chunk) => edit(`${chunk}.gc.cache`, (bytes) => bytes.subarray(0, 7))],
    ["damaged", (chunk) => edit(`${chunk}.gc.cache`, (bytes) => bytes.fill(0xff, 4, 8))],
    ["damaged", (chunk) => edit(`${chunk}.gc.cache`, (bytes) => bytes.subarray(0, bytes.length >> 1))],
    ["stale", (chunk) => edit(`${chunk}.gc.cache`, () => readFileSync(join(chunk, "../main.js.gc.cache")))],
    ["stale", (chunk) => edit(chunk, (bytes) => bytes.subarray(0, -1))],
    ["rejected", () => {}, ["--expose-gc", "--no-flush-bytecode"]],
  ];
  for (const [state, spoil, flags] of cases) {
    const dist = moved(join(cwd, "dist"));
    const chunk = readdirSync(dist).find((name) => name.endsWith(".js") && read(dist, name).includes('"first"'));
    spoil(join(dist, chunk));
    await using server = await serve("lambda", dist, { flags });
    assert.equal((await server.json("/"))[0], read(dist, chunk).includes('"first"') ? "first" : "other");
    assert.equal(await server.text("/lazy"), "lazy");
    const states = await server.json("/caches");
    assert.deepEqual(states, state === "rejected" ? [state, state, state] : ["used", state, "used"]);
    const lines = server.output.all.split("\n").filter((line) => line.includes("code cache of"));
    assert.deepEqual(lines.map((line) => line.includes(state)), state === "used" ? [] : [true]);
  }
});

test("Lambda's zip holds the folder, and --native-fetch brings Node's own classes back", async () => {
  const cwd = project(APPLICATION);
  for (const [flags, loadsUndici] of [[[], "false"], [["--native-fetch"], "true"]]) {
    await build(cwd, "lambda", "--entry", "hosts/lambda.ts", ...flags);
    await using server = await serve("lambda", moved(join(cwd, "dist")));
    assert.equal((await server.request("/")).headers.get("x-undici"), loadsUndici);
  }
  const { unzipSync } = await import("fflate");
  const { "function.zip": zip, ...files } = filesIn(join(cwd, "dist"));
  assert.deepEqual(
    Object.fromEntries(Object.entries(unzipSync(zip)).map(([path, bytes]) => [path, Buffer.from(bytes)])),
    files,
  );
});

test("a server for Node carries its adapter, and answers with neither undici nor HTTP/2 loaded", async () => {
  const cwd = project({
    ...HOSTS,
    "src/api.ts": `import { routes } from "vernal/web";
      export const api = routes({ name: "api", mount: (app) => app.post("/", async (c) =>
        c.json([await c.req.json(), process.moduleLoadList.filter((name) => /undici\\/undici|Module http2/.test(name))])) });`,
  });
  await build(cwd, "node");
  await using server = await serve("node", moved(join(cwd, "dist")));
  assert.deepEqual(await server.json("/", { method: "POST", body: '"sent"' }), ["sent", []]);
  assert.doesNotMatch(server.output.all, /Install @hono/);
});

test("a build that fails leaves the last deployable, and one that succeeds leaves nothing of it", async () => {
  const cwd = project(APPLICATION);
  write(cwd, { "dist/index.mjs": 'Symbol.for("vernal.probe");' }); // As the bundle script of vernal init leaves it.
  await build(cwd, "lambda", "--entry", "hosts/lambda.ts");
  const [before, beside] = [filesIn(join(cwd, "dist")), readdirSync(cwd)];
  const { code, stderr } = await buildWith({ VAULT_WORD: "refuse" }, cwd, "lambda", "--train", "/");
  assert.equal(code, 1);
  assert.match(stderr, /In training, the application did not start[^]*the vault is shut[^]*build without --train/);
  assert.deepEqual([filesIn(join(cwd, "dist")), readdirSync(cwd)], [before, beside]);
  await build(cwd, "deno");
  assert.ok(!existsSync(join(cwd, "dist/function.zip")));
});

test("the command builds on Deno and on Bun too, from its sources", async () => {
  const cwd = project(APPLICATION);
  for (const [target, command, ...args] of [["lambda", "deno", "run", "-A"], ["lambda", "bun"]]) {
    await succeed(command, [
      ...args,
      join(ROOT, "src/cli/bin.ts"),
      "build",
      "--target",
      target,
      "--entry",
      entryFor(target),
    ], { cwd });
    await using server = await serve(target, moved(join(cwd, "dist")));
    assert.equal(await server.text("/lazy"), "lazy");
    assert.deepEqual(await server.json("/caches"), ["used", "used", "used"]);
  }
});

test("a wrong command line, or a folder that is not the build's own, is refused before anything is written", async () => {
  const cwd = project({ ...APPLICATION, "notes/mine.txt": "mine", "later/vernal.deployable.json": { format: 99 } });
  const refusals = [
    [2, /Unknown target "cloud": choose lambda, node/, "--target=cloud"],
    [2, /--train needs --target/, "--train=/"],
    [2, /--entry needs --target/, "--entry=src/main.ts"],
    [2, /neither --check nor --snapshot/, "--target=node", "--check"],
    [2, /runs on node, not on bun/, "--target=lambda", "--runtime=bun"],
    [2, /starts with \/, not "users"/, "--target=node", "--train=users"],
    [2, /There is no file src\/nope.ts/, "--target=node", "--entry=src/nope.ts"],
    [2, /a Worker has no node_modules/, "--target=workers", "--external=hono"],
    [1, /"nope" is named external, but no such package/, "--target=node", "--external=nope"],
    [1, /the project is in it/, "--target=node", "--out=."],
    [1, /the project is in it/, "--target=node", "--out=.."],
    [1, /the entry is in it/, "--target=node", "--out=src"],
    [1, /among the sources/, "--target=node", "--out=src/dist"],
    [1, /it is a file/, "--target=node", "--out=application.yaml"],
    [1, /did not write \(mine.txt\)/, "--target=node", "--out=notes"],
    [1, /a later Vernal wrote it/, "--target=node", "--out=later"],
  ];
  const before = readdirSync(cwd);
  for (const [exitCode, message, ...flags] of refusals) {
    const { code, stderr } = await vernal(cwd, "build", ...flags);
    assert.match(stderr, message);
    assert.equal(code, exitCode, stderr);
  }
  assert.deepEqual([readdirSync(cwd), read(cwd, "notes/mine.txt")], [before, "mine"]);

  write(cwd, { "src/main.ts": 'import "cloudflare:workers";' });
  assert.match(
    (await vernal(cwd, "build", "--target=node")).stderr,
    /src\/main.ts:1: "cloudflare:workers" does not exist on the node target/,
  );
});
