// Code means the same in a deployable as it does in its sources.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { build, entryFor, filesIn, HOSTS, moved, serve, serveMoved, TARGETS } from "../support/deployables.ts";
import { folder, project, read, write } from "../support/files.ts";
import { succeed } from "../support/processes.ts";

const TRICKY = 'import("a") \nimport { b } from "node:fs";\nexport {\n  c\n};\n$& imp0rt é' +
  ' import("a")'.repeat(200);

const APPLICATION = {
  ...HOSTS,
  "lib/order.ts": "export const order = [];",
  "lib/first.ts": 'import { order } from "./order.ts"; order.push("first");',
  "lib/state.ts":
    'import { order } from "./order.ts"; order.push("state"); export let count = 0; export const bump = () => ++count;',
  "lib/slow.ts": 'export const slow = await Promise.resolve("awaited");',
  "lib/broken.ts": 'import { order } from "./order.ts"; order.push("broken"); throw new Error("at the top level");',
  "src/api.ts": `import "../lib/first.ts";
    import { bump } from "../lib/state.ts";
    import { lazyRoutes, routes } from "vernal/web";
    export const api = routes({ name: "api", mount: (app) => app.get("/bump", (c) => c.json(bump())) });
    export const lazy = lazyRoutes({ name: "lazy", path: "/lazy", load: () => import("./group.ts") });`,
  "src/group.ts": `import { routes } from "vernal/web";
    import legacy from "legacy";
    import { order } from "../lib/order.ts";
    import { slow } from "../lib/slow.ts";
    import { count } from "../lib/state.ts";
    order.push("group");
    function fail(): never {
      throw new Error("here");
    }
    const twice = async () => [await import("../lib/broken.ts").catch((error) => error.message), await import("../lib/broken.ts").catch((error) => error.message)];
    export const group = routes({ name: "group", mount: (app) => app
      .get("/state", (c) => c.json({ count, order, slow, text: \`${TRICKY}\` }))
      .get("/legacy", async (c) => c.json({ ...legacy, later: await legacy.later() }))
      .get("/broken", async (c) => c.json([await twice(), order.filter((name) => name === "broken").length]))
      .get("/stack", (c) => { try { fail(); } catch (error) { return c.text(error.stack); } }) });`,
  "node_modules/legacy/package.json": { name: "legacy" },
  "node_modules/legacy/index.js": `let optional = "absent";
    try { optional = require("not-installed"); } catch {}
    const never = () => require("nor-this");
    module.exports = { optional, never, joined: require("path").join("a", "b"), place: typeof __dirname,
      later: async () => (await import("./later.js")).named };`,
  "node_modules/legacy/later.js": 'exports.named = "named";',
  "wrangler.json": { name: "demo", compatibility_date: "2026-01-01", compatibility_flags: ["nodejs_compat"] },
};

for (const target of TARGETS) {
  test(`on ${target}: order, laziness, live bindings, top-level await, CommonJS, errors and stack traces`, async () => {
    const cwd = project(APPLICATION);
    await build(cwd, target, "--entry", entryFor(target));
    await using server = await serveMoved(target, cwd);
    assert.equal(await server.json("/bump"), 1);
    const state = { count: 1, order: ["first", "state", "group"], slow: "awaited", text: TRICKY };
    assert.deepEqual(await server.json("/lazy/state"), state);
    await server.json("/bump");
    assert.deepEqual(await server.json("/lazy/state"), { ...state, count: 2 });
    assert.deepEqual(await server.json("/lazy/legacy"), {
      optional: "absent",
      joined: "a/b",
      place: "string",
      later: "named",
    });
    assert.deepEqual(await server.json("/lazy/broken"), [["at the top level", "at the top level"], 1]);
    assert.match(await server.text("/lazy/stack"), /^Error: here\n.*src\/group\.ts:8:\d+\)?\n/);
    assert.doesNotMatch(server.output.all, /warn/i);
  });
}

test("a chunk that could not be read is read again by the next request", async () => {
  const cwd = project(APPLICATION);
  await build(cwd, "node");
  const dist = join(cwd, "dist");
  const chunk = join(dist, readdirSync(dist).find((name) => /^group-\w+\.js$/.test(name)));
  await using server = await serve("node", dist);
  renameSync(chunk, `${chunk}.away`);
  assert.equal((await server.request("/lazy/state")).status, 500);
  renameSync(`${chunk}.away`, chunk);
  assert.equal((await server.json("/lazy/state")).slow, "awaited");
});

const RUN = { node: ["node"], bun: ["bun", "--no-install"], deno: ["deno", "run", "-A"] };

/** A native addon whose exports are the number 42. It declares what it uses of Node's API, so it needs no headers. */
const ADDON = `int napi_create_int32(void *, int, void **);
void *napi_register_module_v1(void *env, void *exports) { void *answer; napi_create_int32(env, 42, &answer); return answer; }`;
const addon = folder({ "addon.c": ADDON });
const hasCompiler = await succeed("cc", ["-shared", "-fPIC", "-o", "addon.node", "addon.c"], { cwd: addon }).then(
  () => true,
  () => false,
);

/** As pnpm lays packages out: each in a folder of its own, beside links to what it depends on. */
function installLikePnpm(cwd, packages) {
  const homeOf = (id) => join(cwd, "node_modules/.pnpm", id, "node_modules");
  for (const [id, { needs = [], isDirect, type, ...files }] of Object.entries(packages)) {
    const [name] = id.split("@");
    const dependencies = Object.fromEntries(needs.map((need) => need.split("@")));
    write(join(homeOf(id), name), { "package.json": { name, type, main: "index.js", dependencies }, ...files });
    for (const need of needs) symlinkSync(join(homeOf(need), need.split("@")[0]), join(homeOf(id), need.split("@")[0]));
    if (isDirect) symlinkSync(join(homeOf(id), name), join(cwd, "node_modules", name));
  }
}

for (const [target, [command, ...args]] of Object.entries(RUN)) {
  test(`on ${target}: the entry's exports, import.meta, files beside the code, and external packages`, async () => {
    const cwd = project({
      "package.json": { type: "module", vernal: { external: ["other"] } },
      "src/none.ts": "export const none = [];",
      "lib/entry.ts": `import { readFileSync } from "node:fs";
        import * as path from "node:path";
        import outer, { calls, call } from "outer";
        import other from "other";
        import reader from "reader";
        import facts from "./facts.json" with { type: "json" };
        import { isMain, page, version } from "../lib/page.ts";
        call();
        await import("./page.ts");
        const name = "node:" + "os";
        export const found = { outer, calls, other, reader, facts, version, page, isMain, os: typeof (await import(name)).EOL,
          self: path.basename(import.meta.url), type: JSON.parse(readFileSync(import.meta.dirname + "/package.json", "utf8")).type };
        const odd = class Named {}.name;
        export { odd as "an odd name" };
        export default await Promise.resolve("default");
        if (import.meta.main) console.log("main");`,
      "lib/page.ts": `import { readFileSync } from "node:fs";
        import { createRequire } from "node:module";
        export const { version } = createRequire(import.meta.url)("./version.json");
        export const page = readFileSync(new URL("../pages/a b.txt", import.meta.url), "utf8"), isMain = import.meta.main;`,
      "lib/version.json": { version: 7 },
      "lib/facts.json": [1],
      "pages/a b.txt": "page",
      "node_modules/reader/package.json": { name: "reader", main: "lib/index.js" },
      "node_modules/reader/lib/index.js":
        'module.exports = require("fs").readFileSync(require("path").join(__dirname, "..", "data", "a.txt"), "utf8");',
      "node_modules/reader/data/a.txt": "data",
    });
    installLikePnpm(cwd, {
      "outer@1": {
        isDirect: true,
        type: "module",
        needs: ["inner@1"],
        "index.js": 'export { default } from "inner"; export let calls = 0; export const call = () => calls++;',
        ".env": "A=b",
      },
      "other@1": { isDirect: true, needs: ["inner@2"], "index.js": 'module.exports = require("inner");' },
      "inner@1": { "index.js": 'module.exports = "one";' },
      "inner@2": { "index.js": 'module.exports = "two";' },
    });
    assert.match(
      await build(cwd, target, "--entry", "lib/entry.ts", "--external", "outer"),
      /Copied with.*outer/,
    );
    const dist = moved(join(cwd, "dist"));
    assert.deepEqual(Object.keys(filesIn(dist)).filter((path) => /\.env/.test(path)), []);
    const script = `console.log(JSON.stringify({ ...await import(${JSON.stringify(join(dist, "index.js"))}) }));`;
    const printed = await succeed(command, [...args, "print.mjs"], {
      cwd: write(join(dist, ".."), { "print.mjs": script, "package.json": {} }),
    });
    assert.deepEqual(JSON.parse(printed), {
      "an odd name": "Named",
      default: "default",
      found: {
        outer: "one",
        calls: 1,
        other: "two",
        reader: "data",
        facts: [1],
        version: 7,
        page: "page",
        isMain: false,
        os: "string",
        self: "index.js",
        type: "module",
      },
    });
    assert.equal(await succeed(command, [...args, "index.js"], { cwd: dist }), "main\n");
  });

  test(`on ${target}: a package with a native addon is copied, unasked`, {
    skip: !hasCompiler && "there is no C compiler",
  }, async () => {
    const cwd = project({
      "src/none.ts": "export const none = [];",
      "src/main.ts": 'import answer from "native"; console.log(String(answer));',
      "node_modules/native/package.json": { name: "native" },
      "node_modules/native/index.js": 'module.exports = require("./build/" + "addon.node");',
    });
    mkdirSync(join(cwd, "node_modules/native/build"));
    cpSync(join(addon, "addon.node"), join(cwd, "node_modules/native/build/addon.node"));
    await build(cwd, target);
    assert.equal(await succeed(command, [...args, "index.js"], { cwd: moved(join(cwd, "dist")) }), "42\n");
  });
}

test("on Deno, the import map applies, and a deployable with nothing of Node's starts with no permissions", async () => {
  const cwd = project({
    "deno.json": { imports: { "@/": "./lib/", schema: "npm:valibot@^1" } },
    "lib/word.ts": 'import { parse, string } from "schema"; export const word = parse(string(), "mapped");',
    "src/say.ts": `import { runner } from "vernal";
      export const say = runner({ name: "say", run: async () => console.log((await import("@/word.ts")).word) });`,
    "src/main.ts": HOSTS["src/main.ts"],
  });
  await build(cwd, "deno");
  const dist = moved(join(cwd, "dist"));
  assert.match(await succeed("deno", ["run", "--no-prompt", "index.js"], { cwd: dist }), /^mapped$/m);
  for (const name of readdirSync(dist).filter((name) => name.endsWith(".js"))) {
    assert.doesNotMatch(read(dist, name), /(from|import)\s*"node:|createRequire/);
  }
});
