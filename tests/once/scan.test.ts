// A build that cannot surprise: what it runs, what it lists and what it embeds.
import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { isLiteralSecret } from "../../src/cli/build/secrets.ts";
import { folder, project, read } from "../support/files.ts";
import { script, vernal } from "../support/processes.ts";

const IMPORTS =
  `import { bean, configuration, onProfile } from "vernal"; import { lazyRoutes, routes } from "vernal/web";\n`;
const loud = (name) => `bean({ name: "${name}", create: () => console.log("made ${name}") })`;
const route = (name) => `routes({ name: "${name}", mount: (app) => app.get("/${name}", (c) => c.text("")) })`;
const ASK = `import { testApplication } from "vernal/testing"; import application from "./vernal.manifest.ts";
  const app = await testApplication(application, { profiles: process.env.PROFILE?.split(",") });
  for (const path of process.argv.slice(2)) if ((await app.request(path)).ok) console.log("made " + path);
  await app.close();`;

async function built(files) {
  const cwd = project({ "ask.ts": ASK, ...files });
  const { code, all } = await vernal(cwd, "build");
  assert.equal(code, 0, all);
  const made = async (env, ...paths) => {
    const { code, all } = await script("ask.ts", paths, { cwd, env }).done;
    assert.equal(code, 0, all);
    return all.match(/(?<=made )\S+/g)?.sort().join(" ");
  };
  return { cwd, said: all, made };
}

test("it runs no script, test or mock, and no module that cannot export a source, and names each", async () => {
  const ran = 'console.log("RAN", import.meta.url);';
  const idle = {
    "src/seed.ts": `import { db } from "./db.ts"; export function seed() { return db; } ${ran}`,
    "src/fill.ts": `import { db } from "./db.ts"; export const rows = await Promise.resolve(db); ${ran}`,
    "src/schema.ts": `import * as v from "valibot"; export const user = v.object({}); ${ran}`,
    "src/tool.ts": `#!/usr/bin/env node\n${IMPORTS} export const a = ${loud("tool")}; ${ran}`,
    "src/scripts/x.ts": `${IMPORTS} export const a = ${loud("x")}; ${ran}`,
    "src/__mocks__/db.ts": `${IMPORTS} export const db = ${loud("db")}; ${ran}`,
    "src/db.mock.ts": `${IMPORTS} export const db = ${loud("db")}; ${ran}`,
    "src/checks.ts": `import "node:test"; ${IMPORTS} export const db = ${loud("db")}; ${ran}`,
    "src/entry.ts": `import "../vernal.manifest.ts"; ${IMPORTS} export const a = ${loud("entry")}; ${ran}`,
  };
  const { said, made } = await built({
    ...idle,
    "src/db.ts": `${IMPORTS} export const db = ${loud("db")};`,
    "src/factory.ts":
      `${IMPORTS} export function make(name) { return bean({ name, create: () => console.log("made " + name) }); }`,
    "src/made.ts":
      'import { make } from "./factory.ts"; export const f = () => 1, one = make("one"); export default make("two");',
    "src/filled.ts": `${IMPORTS} export const list = []; list.push(${loud("pushed")});`,
  });
  assert.doesNotMatch(said, /RAN/);
  for (const path of Object.keys(idle)) assert.ok(said.includes(path), `${path}:\n${said}`);
  assert.equal(await made(), "db one pushed two");
});

test("a list keeps its sources whatever else it holds, and its conditions are decided at start", async () => {
  const { said, made } = await built({
    "src/app.ts": `${IMPORTS} const on = process.env.ON;
      export const mixed = [${loud("auth")}, on && ${loud("trace")}, [null, ${loud("deep")}], () => {}];
      export const none = on ? [${loud("late")}] : [], single = !on && ${loud("early")};
      export const object = { inner: ${loud("buried")} };`,
  });
  assert.match(said, /export mixed of src\/app.ts has a function among its sources/);
  assert.match(said, /export object of src\/app.ts has "buried" inside an object/);
  assert.equal(await made(), "auth deep early");
  assert.equal(await made({ ON: "1" }), "auth deep late trace");
});

test("a source stays under its condition or its lazy group, however else it is exported", async () => {
  const { made } = await built({
    "src/app.ts": `${IMPORTS} import { secret } from "./admin.ts"; const reset = ${route("reset")}, pdf = ${
      loud("pdf")
    };
      export const dev = configuration({ name: "dev", when: onProfile("dev"), sources: [reset] });
      export const reports = lazyRoutes({ name: "reports", path: "/reports", needs: { pdf }, mount() {} });
      export const admin = lazyRoutes({ name: "admin", path: "/admin", load: () => import("./admin.ts") });
      export const everything = [${route("shop")}, reset, pdf, secret];`,
    "src/index.ts": 'export * from "./admin.ts";',
    "src/admin.ts": `${IMPORTS} export const secret = ${route("secret")}, wipe = ${route("wipe")};
      export const risky = configuration({ name: "risky", when: onProfile("dev"), sources: wipe });`,
  });
  const paths = ["/shop", "/reset", "/secret", "/wipe", "/admin/secret", "/admin/wipe"];
  assert.equal(await made({}, ...paths), "/admin/secret /shop");
  assert.equal(await made({ PROFILE: "dev" }, ...paths), "/admin/secret /admin/wipe /reset /shop");
});

test("it accepts a linked CommonJS package, and what only an inactive profile imports", async () => {
  const linked = folder({
    "package.json": { name: "db" },
    "name.js": 'module.exports = "linked";',
    "index.js": 'exports.name = require(__dirname + "/name.js");',
  });
  const cwd = project({
    "application-cloud.yaml": "spring.config.import: vault:secret/shop",
    "src/cloud.ts":
      `${IMPORTS} import { client } from "not-installed"; export const a = bean({ name: "a", create: client });`,
    "src/app.ts": `${IMPORTS} import { name } from "db"; export const db = bean({ name, create() {} });
      export const cloud = configuration({ name: "cloud", when: onProfile("cloud"), load: () => import("./cloud.ts") });`,
  });
  symlinkSync(linked, join(cwd, "node_modules/db"));
  const { code, all } = await vernal(cwd, "build");
  assert.equal(code, 0, all);
  assert.match(all, /"vault" is not a known prefix/);
  assert.match(read(cwd, "vernal.manifest.ts"), /import \{ cloud, db }/);
});

test("no link brings in a file from outside, or a .env file, and config knows the package's name", async () => {
  const outside = folder({ "a.yaml": "a: private", "banner.txt": "private", "m.properties": "a=private" });
  const cwd = project({
    "src/app.ts": "",
    ".env": "A=private",
    "application.yaml": "vernal.config.import: optional:local/a.yaml\nname: ${spring.application.name}",
  });
  const links = {
    "local": outside,
    "application-dev.yaml": join(outside, "a.yaml"),
    "application-env.properties": ".env",
    "banner.txt": join(outside, "banner.txt"),
    "messages_de.properties": join(outside, "m.properties"),
    "src/shared": outside,
  };
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(cwd, path));
  const { all } = await vernal(cwd, "build");
  for (const path of Object.keys(links)) assert.ok(all.includes(path), `${path}:\n${all}`);
  assert.doesNotMatch(read(cwd, "vernal.manifest.ts"), /private/);
  assert.match((await vernal(cwd, "config", "name")).stdout, /name = "demo"/);
});

test("a secret warning is about a secret", () => {
  const verdicts = (text) => text.trim().split(/\s*\n\s*/).map((line) => [line, isLiteralSecret(...line.split(" = "))]);
  const secrets = verdicts(`db.password = hunter2
    jwt.base64-secret = c2VjcmV0
    stripe.apiKey = abcdef
    server.ssl.key-store-password = changeit
    db.password = \${DB_PASSWORD:hunter2}
    db.url = postgres://me:hunter2@\${HOST}/db
    db.url = jdbc:mysql://host/db?user=me&password=hunter2
    maps.key = 9f8e7d6c5b4a39281706`);
  const others = verdicts(`token-validity-in-seconds = 86400
    server.ssl.key-store = classpath:keys.p12
    password-encoder = bcrypt
    oauth.token-uri = https://example.com/token
    jwt.private-key = classpath:app.key
    kafka.key-serializer = org.apache.kafka.StringSerializer
    cache.key = users
    cors.allow-credentials = true
    db.password = \${DB_PASSWORD}
    db.url = postgres://me:\${PASSWORD}@host/db
    git.uri = ssh://git@example.com/config
    logging.level.com.shop.token = debug`);
  assert.deepEqual([secrets.filter(([, is]) => !is), others.filter(([, is]) => is)], [[], []]);
});
