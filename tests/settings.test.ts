// Settings in other libraries, the corners of binding, and what a start warns of.
import assert from "node:assert/strict";
import { homedir, tmpdir } from "node:os";
import process from "node:process";
import { test } from "node:test";
import { type as ark } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod/v3";
import { duration, settings } from "../mod.ts";
import { openManifest, standalone } from "../src/application/manifest.ts";
import { testApplication } from "../src/testing/mod.ts";
import { routes } from "../src/web/mod.ts";
import { environmentOf, failure, isolated, start } from "./support/apps.ts";
import { project } from "./support/files.ts";
import { launch, RUNTIME, succeed } from "./support/processes.ts";

const bind = async (yaml, schema, options) =>
  (await environmentOf({ files: { "application.yaml": yaml }, ...options })).bind("x", schema);

async function warningsOf(options, use = () => {}) {
  const logs = [];
  use(await environmentOf({ ...options, logs }));
  return logs.filter(({ level }) => level === "warn").map(({ message }) => message);
}

test("no part of a secret is shown when a check after a transform fails, or its address is mistyped", async () => {
  const schema = v.object({
    apiKeys: v.pipe(v.string(), v.transform((text) => text.split(";")), v.array(v.pipe(v.string(), v.uuid()))),
    secret: v.pipe(v.string(), v.parseJson(), v.object({ pin: v.number() })),
    db: v.pipe(v.string(), v.url()),
  });
  const yaml = `x:\n  api-keys: hunter2;hunter3\n  secret: '{"pin":"hunter4"}'\n  db: postgres//u:hunter5@h/db`;
  await assert.rejects(bind(yaml, schema), ({ message }) => {
    assert.doesNotMatch(message, /hunter/);
    assert.match(message, /api-keys.*application.yaml:2[^]*secret.pin.*application.yaml:3/);
    assert.match(message, /"x.db".*application.yaml:4/);
    return true;
  });
});

test("a Zod schema with a valibot part is refused in plain words", async () => {
  await assert.rejects(bind("x.wait: 5s", z.object({ wait: duration() })), /Zod schema has a part from another/);
});

test("every library gets conversion, relaxed names, lists and defaults, and its errors get an origin", async () => {
  const schemas = [
    z.object({ poolSize: z.number().max(9), hosts: z.array(z.string()), ssl: z.boolean().default(true) }),
    mini.object({
      poolSize: mini.number().check(mini.lte(9)),
      hosts: mini.array(mini.string()),
      ssl: mini._default(mini.boolean(), true),
    }),
    ark({ poolSize: "number <= 9", hosts: "string[]", ssl: "boolean = true" }),
    z3.object({ poolSize: z3.number().max(9), hosts: z3.array(z3.string()), ssl: z3.boolean().default(true) }),
  ];
  for (const schema of schemas) {
    const db = settings("db", schema);
    const files = { "application.yaml": "db:\n  pool-size: 5" };
    await using context = await start({ sources: db, files, env: { DB_HOSTS: "a,b" } });
    assert.deepEqual(context.get(db), { poolSize: 5, hosts: ["a", "b"], ssl: true });
  }
  for (const schema of schemas.slice(0, 3)) {
    await failure(
      { sources: settings("db", schema), files: { "application.yaml": "db:\n  pool-size: 50" } },
      "invalid-settings",
      /"db.pool-size": "50" is not valid: .*\(application.yaml:2\)/,
      /"db.hosts": it is not set; set it in a file or as DB_HOSTS/,
    );
  }
});

test("another library's error never quotes a secret, and a schema may contain itself", async () => {
  for (const schema of [ark({ password: "'a' | 'b' | number" }), ark({ password: "string.email" })]) {
    await assert.rejects(bind('x.password: hunter2"', schema), ({ message }) => !message.includes("hunter2"));
  }
  const tree = z.object({
    size: z.number(),
    get child() {
      return tree.optional();
    },
  });
  assert.deepEqual(await bind("x: {size: 1, child: {size: 2}}", tree), { size: 1, child: { size: 2 } });
});

test("a Zod transform that throws leaves no rejection behind to print its secret", async () => {
  const app = `import { z } from "zod"; import { run } from "vernal";
    const { environment } = await run();
    try { environment.bind("x", z.object({ password: z.string().transform((text) => JSON.parse(text)) })); }
    catch (error) { console.log(error.code); }`;
  const cwd = project({ "application.yaml": "x.password: hunter2", "main.ts": app }, ["zod"]);
  assert.match(await succeed("node", ["main.ts"], { cwd }), /invalid-settings/);
});

test("a complaint of a schema that does not describe itself is about the key as it is written", async () => {
  const choice = z3.enum(["basic"]);
  const schema = z3.object({ poolSize: z3.number(), apiKey: choice, tokens: z3.array(choice) });
  await assert.rejects(bind("x:\n  pool-size: big\n  api_key: hunter2\n  tokens: basic, hunter2", schema), (error) => {
    assert.match(error.message, /"x.pool-size": "big" is not valid.*yaml:2\)\n.*"x.api_key".*yaml:3\)\n.*yaml:4\)/);
    return !error.message.includes("hunter2");
  });
});

test("a secret is masked when it has been trimmed, and when another is part of it", async () => {
  const password = z.string().trim().refine(() => false, { error: ({ input }) => `got ${input}.` });
  await assert.rejects(bind("x.password: ' hunter2 '", z.object({ password })), /got \*{6}\./);
  const both = v.pipe(v.record(v.string(), v.string()), v.check(() => false, ({ input }) => `got ${input.password}.`));
  await assert.rejects(bind("x: {token: hunt, password: hunter2}", both), /got \*{6}\./);
});

test("a manifest without the code for a schema says what to add", async () => {
  const app = standalone(openManifest({ format: 3, sources: [], extensions: [], files: [], packages: [] }));
  await using context = await app.run(isolated());
  for (const schema of [z.string(), v.date()]) {
    assert.throws(() => context.environment.bind("x", schema), { code: "invalid-manifest", action: /anySchema/ });
  }
});

test("null, acronyms, dotted fields and a bad value above a good one", async () => {
  const nullable = v.object({ a: v.nullable(v.string()), b: v.nullable(v.string()), c: v.nullish(v.number(), 1) });
  assert.deepEqual(await bind("x:\n  a: ~\n  b: ''", nullable), { a: null, b: "", c: 1 });
  assert.deepEqual(await bind("x.a.b: 1", v.object({ "a.b": v.number() })), { "a.b": 1 });
  for (const name of ["X_USE_HTTP_PROXY", "X_USE_HTTPPROXY", "X_USEHTTPPROXY"]) {
    const bound = await bind("", v.object({ useHTTPProxy: v.boolean() }), { env: { [name]: "on" } });
    assert.deepEqual(bound, { useHTTPProxy: true }, name);
  }
  const cache = v.union([v.object({ size: v.number() }), v.literal(false)]);
  await assert.rejects(bind("x.size: 1", cache, { env: { X: "junk" } }), /"junk" is not valid.*variable X/);
  await assert.rejects(bind("x: false", cache, { env: { X_SIZE: "big" } }), /"big" is not a number/);
  await assert.rejects(bind("x: big", v.nullable(v.number())), /"big" is not a number/);
});

test("an empty variable that hides a file's value gets a warning, also for Vernal's own keys", async () => {
  const files = { "application.yaml": "db: {ssl: true, name: shop}\nspring.main.keep-alive: false" };
  const env = { DB_SSL: "", DB_NAME: "", DB_PORT: "", SPRING_MAIN_KEEP_ALIVE: "" };
  const schema = v.object({ ssl: v.optional(v.boolean()), name: v.string(), port: v.optional(v.number()) });
  const warnings = await warningsOf({ files, env }, (environment) => {
    assert.deepEqual([environment.bind("db", schema), environment.bind("db", schema)], [{ name: "" }, { name: "" }]);
  });
  assert.equal(warnings.length, 2, `${warnings}`);
  assert.match(`${warnings}`, /SPRING_MAIN_KEEP_ALIVE.*application.yaml:2.*DB_SSL.*is empty.*application.yaml:1/);
});

test("a secret that a placeholder changes gets a warning with its key, and one that is referred to gets none", async () => {
  const files = {
    "application.properties": "spring.config.import=configtree:tree/\nfile.password=k9${a:b}Q\n" +
      "ok.password=${MAIL_PASSWORD}\nok.url=pg://me:${TOKEN}@${DB_HOST:here}",
    "tree/db.password": "k9${a:b}Q",
  };
  const warnings = await warningsOf({ files, env: { MAIL_PASSWORD: "k9${a:b}Q", TOKEN: "t" } }, (environment) => {
    for (const key of ["db.password", "ok.password", "file.password"]) assert.equal(environment.get(key), "k9bQ");
    environment.get("ok.url");
  });
  assert.deepEqual(warnings.map((text) => text.split('"')[1]), ["file.password", "db.password", "MAIL_PASSWORD"]);
  assert.doesNotMatch(`${warnings}`, /k9/);
});

test("a secret whose placeholder is escaped, as the warning advises, gets none", async () => {
  const use = (environment) => assert.equal(environment.get("db.password"), "k9${a:b}Q");
  assert.deepEqual(await warningsOf({ env: { DB_PASSWORD: "k9\\${a:b}Q" } }, use), []);
});

test("Spring's guards and unread kinds of import get a warning, from any source", async () => {
  const warnings = await warningsOf({
    env: { SPRING_SECURITY_USER_PASSWORD: "hunter2" },
    args: ["--spring.data.rest.basePath=/api"],
    files: {
      "application.properties":
        "spring.config.import=optional:aws-secretsmanager:/a/,optional:a.toml,optional:b.yaml\n" +
        'version=@project.version@\ntitle="Shop"',
    },
  });
  const expected = [
    /"version".*Maven/,
    /"title".*in quotes/,
    /"aws-secretsmanager:"/,
    /a\.toml/,
    /SPRING_SECURITY_USER/,
    /data\.rest/,
  ];
  assert.equal(warnings.length, expected.length, `${warnings}`);
  expected.forEach((pattern, index) => assert.match(warnings[index], pattern));
  assert.doesNotMatch(`${warnings}`, /hunter2/);
});

test("Spring's base paths move the routes, whatever spaces and slashes they end in", async () => {
  const api = routes({ name: "api", mount: (app) => app.get("/a", (c) => c.text("a")) });
  const cases = {
    "/shop/a": { "spring.webflux.base-path": "/shop/" },
    "/v1/a": { "spring.mvc.servlet.path": "/v1" },
    "/shop/v1/a": { "server.servlet.context-path": "/shop ", "spring.mvc.servlet.path": "/v1 " },
  };
  for (const [path, properties] of Object.entries(cases)) {
    await using app = await testApplication({ sources: api }, { properties });
    assert.deepEqual([(await app.request(path)).status, (await app.request("/a")).status], [200, 404], path);
  }
});

test("Java's system properties resolve, unless a source sets them", async () => {
  const environment = await environmentOf({
    defaults: { all: "${user.home}|${java.io.tmpdir}|${PID}", "user.name": "x" },
  });
  assert.deepEqual([environment.get("all"), environment.get("user.name")], [
    `${homedir()}|${tmpdir()}|${process.pid}`,
    "x",
  ]);
});

test("limits hold however they are approached", async () => {
  const files = {
    "application.properties": `deep=${"${".repeat(30_000)}a${"}".repeat(30_000)}\nx=${",".repeat(200_000)}`,
  };
  const environment = await environmentOf({ files });
  assert.throws(() => environment.get("deep"), /100 for placeholder nesting/);
  const unused = await environmentOf({ defaults: { a: "1", b: `\${a:${"${".repeat(200)}c${"}".repeat(201)}` } });
  assert.throws(() => unused.get("b"), /100 for placeholder nesting/);
  assert.throws(() => environment.bind("x", v.array(v.string())), /100000 for a list index/);
  const lists = [
    ["yaml", `x:\n${"- a\n".repeat(100_002)}`],
    ["yaml", `x: [${"a,".repeat(100_002)}]`],
    ["json", `{"x": [${"1,".repeat(100_001)}1]}`],
    ["properties", `x[]=${"a,".repeat(100_002)}`],
  ];
  for (const [type, text] of lists) {
    await failure({ files: { [`application.${type}`]: text } }, "limit-exceeded", /list index/);
  }
  await failure({ files: { "application.properties": `${"a.".repeat(5000)}a=1` } }, "limit-exceeded", /key length/);
});

test(".env gives the same values and precedence whether or not the runtime has loaded it", async () => {
  const cwd = project({
    "package.json": { type: "module", dependencies: { valibot: "*", vernal: "*" } },
    ".env": 'A=pa$word9\nB=${NOPE:-local}\nC="x\\ty \\"q\\""\nD=a#b\nE=low\nF=file\nG=${A}!\nH=same\n',
    ".env.prod": "E=high\nH=other\n",
    "app.ts": `import { run } from "vernal";
      const { environment } = await run({ profiles: ["prod"] });
      console.log(JSON.stringify([..."abcdefgh"].map((key) => environment.get(key))));`,
  });
  const flags = {
    node: [[], ["--env-file=.env"]],
    bun: [["--no-env-file"], []],
    deno: [["run", "-A"], ["run", "-A", "--env-file"], ["run", "--allow-env", "--allow-read=.", "--env-file"]],
  }[RUNTIME];
  for (const [index, before] of flags.entries()) {
    // Only where the process's first variables can be seen is one that equals the file's known to be real.
    const canTell = process.platform === "linux" && index < 2;
    const env = { F: "real", ...canTell && { H: "same" } };
    const { stdout, all } = await launch(process.execPath, [...before, "app.ts"], { cwd, env }).done;
    const expected = ["pa$word9", "local", 'x\ty "q"', "a#b", "high", "real", "pa$word9!", canTell ? "same" : "other"];
    assert.equal(stdout.trim().split("\n").at(-1), JSON.stringify(expected), `${before}: ${all}`);
  }
});
