// What could take a secret into a deployable, or break one that is otherwise sound.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build, filesIn, HOSTS, moved } from "../support/deployables.ts";
import { folder, project, read, write } from "../support/files.ts";
import { CLI, launch, succeed, vernal } from "../support/processes.ts";

const NO_BEANS = { "src/none.ts": "export const none = [];" };

function withCanary(cwd) {
  return Object.entries(filesIn(join(cwd, "dist"))).filter(([, bytes]) => bytes.includes("canary")).map(([path]) =>
    path
  );
}

test("a secret is not copied from a folder of them, through a link, or from a package of the workspace", async () => {
  const secrets = ["secrets/db.txt", ".aws/config", ".env-prod", "pages/app.env.local"];
  const cwd = project({
    ...NO_BEANS,
    ...Object.fromEntries([...secrets, ".env"].map((path) => [path, "A=canary"])),
    "pages/page.txt": "page",
    "src/main.ts": 'import "sibling"; import "../lib/credentials/form.ts";' +
      [...secrets, "pages"].map((path) => `new URL("../${path}", import.meta.url);`).join(""),
    "lib/credentials/form.ts": 'new URL("./form.html", import.meta.url);',
    "lib/credentials/form.html": "form",
  });
  symlinkSync("../.env", join(cwd, "pages/settings.txt"));
  symlinkSync("nowhere", join(cwd, "pages/dangling.txt"));
  const sibling = folder({
    "package.json": { name: "sibling", type: "module", main: "index.js" },
    "index.js": 'new URL("./server.key", import.meta.url);',
    "server.key": "canary",
  });
  symlinkSync(sibling, join(cwd, "node_modules/sibling"));
  assert.match(await build(cwd, "deno"), /secrets\/db.txt may hold secrets/);
  assert.deepEqual(Object.keys(filesIn(join(cwd, "dist/files"))), ["lib/credentials/form.html", "pages/page.txt"]);
});

test("what the application writes beside its code during a build, or makes code of, is not kept", async () => {
  const cwd = project({
    ...NO_BEANS,
    "src/main.ts": `const word = process.env.WORD;
      process.getBuiltinModule("node:fs").writeFileSync(import.meta.dirname + "/state.json", word);
      class Named { [word]() {} static [word] = 1; }
      new Named()[word](), new Function("return '" + word + "'")(), new RegExp(word).test(word);`,
  });
  const { code, all } = await launch("node", [CLI, "build", "--target=lambda"], { cwd, env: { WORD: "canary" } }).done;
  assert.equal(code, 0, all);
  assert.doesNotMatch(all, /warning(?!.*exports no handler)/);
  assert.match(all, /no export named handler/);
  assert.deepEqual(withCanary(cwd), []);
  assert.deepEqual(readdirSync(cwd).filter((name) => name.startsWith(".vernal")), []);
});

test("a deployable that has been made a Git repository is not replaced", async () => {
  const cwd = project({ ...NO_BEANS, "src/main.ts": "", "dist/vernal.deployable.json": { format: 1 } });
  write(cwd, { "dist/.git/HEAD": "mine" });
  assert.match((await vernal(cwd, "build", "--target=deno")).stderr, /it is a Git repository/);
  assert.equal(read(cwd, "dist/.git/HEAD"), "mine");
});

test("a server is trained with the path as it is given", async () => {
  const cwd = project({
    ...HOSTS,
    "src/api.ts": `import { routes } from "vernal/web";
      export const api = routes({ name: "api", mount: (app) => app.get("/:word", (c) =>
        c.text("", ["a/b", "100%", "é"].includes(c.req.param("word")) ? 200 : 400)) });`,
  });
  assert.doesNotMatch(await build(cwd, "node", "--train=/a%2Fb", "--train=/100%", "--train=/é"), /warning/);
});

test("a release of the server adapter that names things otherwise keeps its meaning", async () => {
  const cwd = project({
    ...NO_BEANS,
    "src/main.ts": 'import { found } from "../lib/use.ts"; console.log(found.join());',
    "lib/use.ts": 'export { found } from "@hono/node-server";',
    "lib/node_modules/@hono/node-server/package.json": { name: "@hono/node-server", main: "dist/index.mjs" },
    "lib/node_modules/@hono/node-server/dist/index.mjs":
      `import { Http2ServerRequest, Http2ServerRequest as Http2ServerRequest2, Http2ServerRequest as Http2ServerRequest$1 } from "node:http2";
      const request = Object.create(Http2ServerRequest.prototype);
      export const found = [request instanceof Http2ServerRequest, request instanceof Http2ServerRequest2,
        request instanceof Http2ServerRequest$1, undefined instanceof Http2ServerRequest];`,
  });
  await build(cwd, "node");
  assert.equal(await succeed("node", ["dist/index.js"], { cwd }), "true,true,true,false\n");
});

test("a source map that is missing or damaged costs only the sources' lines", async () => {
  const cwd = project({ ...NO_BEANS, "src/main.ts": 'console.log(new Error("here").stack);' });
  await build(cwd, "node");
  for (const map of [undefined, "{", "{}", '{ "sources": [null], "mappings": "AAAA" }']) {
    const dist = moved(join(cwd, "dist"));
    rmSync(join(dist, "main.js.map"));
    if (map) write(dist, { "main.js.map": map });
    assert.match(await succeed("node", ["index.js"], { cwd: dist }), /^Error: here\n.*main\.js:\d+/);
  }
});

test("Bun's bytecode changes nothing when it is missing, stale, damaged, cut short or another chunk's", async () => {
  const cwd = project({
    ...NO_BEANS,
    "src/main.ts": 'console.log((await import("../lib/a.ts")).say(), (await import("../lib/b.ts")).say());',
    "lib/a.ts": 'export const say = () => "first";',
    "lib/b.ts": 'export const say = () => "later";',
  });
  await build(cwd, "bun");
  const [a, b] = ["a", "b"].map((name) => readdirSync(join(cwd, "dist")).find((file) => file.startsWith(`${name}-`)));
  const reworded = (bytes) => Buffer.from(bytes.toString("latin1").replace("first", "other"), "latin1");
  const cases = [
    [`${a}.jsc`, () => undefined, "first"],
    [a, reworded, "other"],
    [`${a}.jsc`, reworded, "first"],
    [`${a}.jsc`, (bytes) => bytes.subarray(0, bytes.length >> 1), "first"],
    [`${a}.jsc`, () => readFileSync(join(cwd, "dist", `${b}.jsc`)), "first"],
  ];
  for (const [name, change, word] of cases) {
    const dist = moved(join(cwd, "dist"));
    const before = readFileSync(join(dist, name));
    const after = change(before);
    assert.notDeepEqual(after, before);
    rmSync(join(dist, name));
    if (after) writeFileSync(join(dist, name), after);
    assert.equal(await succeed("bun", ["--no-install", "index.js"], { cwd: dist }), `${word} later\n`);
  }
});

test("on the Node that built it, a deployable has the light classes without reading undici's source", async () => {
  const cwd = project({ ...NO_BEANS, "src/main.ts": "console.log(Response.error().constructor === Response);" });
  await build(cwd, "lambda");
  const isNativeAfter = (code) => succeed("node", ["-e", `${code}; import("./dist/index.js")`], { cwd });
  const otherRelease = 'Object.defineProperty(process.versions, "undici", { value: "0" })';
  assert.equal(await isNativeAfter("delete process.binding"), "false\n");
  assert.equal(await isNativeAfter(otherRelease), "false\n");
  assert.equal(await isNativeAfter(`${otherRelease}; delete process.binding`), "true\n");
});
