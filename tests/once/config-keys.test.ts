// What the command line knows of an application's keys.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ownSettings } from "../../src/cli/config/own-keys.ts";
import { NOT_OBEYED } from "../../src/config/spring-keys.ts";
import { project, read, ROOT, write } from "../support/files.ts";
import { succeed, vernal } from "../support/processes.ts";
import { typeCheck } from "../support/typescript.ts";

const APP = `import * as v from "valibot";
  import { bean, builtIns, configuration, onProfile, settings } from "vernal";
  console.log("imported");
  const db = settings("db", v.object({
    poolSize: v.optional(v.pipe(v.number(), v.integer(), v.description("Connections.")), 10),
    labels: v.record(v.string(), v.string()),
    nodes: v.optional(v.array(v.object({ host: v.string() }))),
  }));
  export const user = bean({ name: "user", needs: { db, environment: builtIns.environment },
    create: ({ environment }) => environment.get("db.by-name") });
  export const mail = configuration({ name: "mail", when: onProfile("mail"), sources: [settings("mail", v.object({ from: v.string() }))] });`;

const YAML = `db:
  pool-sise: 5
  labels: {any.thing: x}
  nodes: [{hots: a}]
  by-name: 1
  base: 2
other: \${db.base}
server.prot: 80
spring.datasource.url: x
spring.banner-mode: off
`;

test("build and config name each key that nothing reads, and --strict fails on them", async () => {
  const cwd = project({ "src/app.ts": APP, "application.yaml": YAML, "application-mail.properties": "mail.form=a" });
  const expected = [
    '"db.nodes[0].hots" (application.yaml:4). Did you mean "db.nodes[0].host"?',
    '"db.pool-sise" (application.yaml:2). Did you mean "db.pool-size"?',
    '"mail.form" (application-mail.properties:1). Did you mean "mail.from"?',
    '"server.prot" (application.yaml:8). Did you mean "server.port"?',
    '"spring.banner-mode" (application.yaml:10). Did you mean "spring.main.banner-mode"?',
    '"spring.datasource.url" (application.yaml:9)',
  ];
  for (const command of ["build", "config"]) {
    const { code, stderr } = await vernal(cwd, command);
    assert.deepEqual([code, stderr.match(/(?<=Nothing reads ).*/g)?.sort()], [0, expected], stderr);
    assert.equal((await vernal(cwd, command, "--strict")).code, 1);
  }
  assert.doesNotMatch(read(cwd, "vernal.manifest.ts"), /anySchema|extendedSchemas|systemProperties/);
});

test("config masks a secret whose key is misspelt", async () => {
  const { stdout } = await vernal(project({ "application.yaml": "db.pasword: hunter2\ndb.user: ann" }), "config");
  assert.match(stdout, /db.pasword = "\*+"[^]*db.user = "ann"/);
});

test("config --schema describes the application's keys and Vernal's, and the build keeps that file fresh", async () => {
  const cwd = project({ "src/app.ts": APP });
  const { properties, patternProperties, definitions } = JSON.parse((await vernal(cwd, "config", "--schema")).stdout);
  const { description, default: preset, type } = definitions["db.pool-size"];
  assert.deepEqual([description, preset, type[0]], ["Connections.", 10, "integer"]);
  assert.deepEqual([properties.spring, definitions["server.port"].default], [properties.vernal, 8080]);
  const [, dotted] = Object.entries(patternProperties).find(([pattern]) => new RegExp(pattern).test("db.poolSize"));
  assert.deepEqual(dotted, { $ref: "#/definitions/db.pool-size" });

  await vernal(cwd, "init", "--target=node");
  assert.match(read(cwd, "application.yaml"), /^# yaml-language-server: \$schema=.\/application.schema.json\n/);
  assert.doesNotMatch(read(cwd, "application.schema.json"), /Connections/);
  await vernal(cwd, "build");
  assert.match(read(cwd, "application.schema.json"), /Connections/);
});

test("config --schema leaves out a default with a secret anywhere in it", async () => {
  const cwd = project({
    "src/app.ts": `import * as v from "valibot"; import { settings } from "vernal";
      export const app = settings("app", v.object({
        db: v.optional(v.object({ password: v.string() }), { password: "hunter2" }),
        tokens: v.optional(v.array(v.string()), ["hunter2"]),
        credentials: v.object({ value: v.optional(v.string(), "hunter2"), ttl: v.optional(v.number(), 60) }),
      }));`,
  });
  const { stdout } = await vernal(cwd, "config", "--schema");
  assert.equal(JSON.parse(stdout).definitions["app.credentials.ttl"].default, 60);
  assert.ok(!stdout.includes("hunter2"));
});

test("config --schema follows a schema into itself twice, by however many fields it gets there", async () => {
  const cwd = project({
    "src/app.ts": `import { scope } from "arktype"; import * as v from "valibot"; import { settings } from "vernal";
      const fields = (field) => ({ a: field(), b: field(), c: field(), d: field() });
      const inner = v.object(fields(() => v.optional(v.lazy(() => inner))));
      const outer = v.lazy(() => v.object(fields(() => v.optional(outer))));
      const { node } = scope({ node: { "a?": "node", "b?": "node", "c?": "node" } }).export();
      export const all = [settings("inner", inner), settings("outer", outer), settings("ark", node)];`,
  }, ["arktype"]);
  const { definitions } = JSON.parse((await vernal(cwd, "config", "--schema")).stdout);
  for (const prefix of ["inner", "outer", "ark"]) {
    assert.deepEqual([definitions[`${prefix}.a.b`].type, definitions[`${prefix}.a.b.c`]], [["object", "null"], {}]);
  }
});

test("a manifest brings what its schemas and files need, bundled too, and the types are inferred", async () => {
  const cwd = project({
    "application.yaml": "db: {port: 1, proxy: ~, pid: '${PID}'}",
    "src/app.ts": `import { settings } from "vernal"; import { z } from "zod";
      export const db = settings("db", z.object({ port: z.number(), proxy: z.string().nullable() }));`,
    "main.ts":
      `import { type } from "arktype"; import app from "./vernal.manifest.ts"; import { db } from "./src/app.ts";
      const context = await app.run();
      const port: number = context.get(db).port;
      const pid: number = context.environment.bind("db", type({ pid: "number" })).pid;
      // @ts-expect-error: it may be null
      const proxy: string = context.get(db).proxy;
      console.log(JSON.stringify([port, proxy, pid === process.pid]));`,
  }, ["zod", "arktype", "@types/node"]);
  assert.equal((await vernal(cwd, "build", "--strict")).code, 0);
  await typeCheck(cwd);
  await succeed("esbuild", ["main.ts", "--bundle", "--format=esm", "--platform=node", "--outfile=out/main.mjs"], {
    cwd,
  });
  for (const entry of ["main.ts", "out/main.mjs"]) {
    assert.match(await succeed("node", [entry], { cwd }), /\[1,null,true]/);
  }

  write(cwd, {
    "main.ts": "",
    "src/app.ts": 'import * as v from "valibot"; export const schema = v.union([v.number(), v.boolean()]);',
  });
  await vernal(cwd, "build");
  assert.deepEqual(read(cwd, "vernal.manifest.ts").match(/\w+Schemas?(?=\(\))/g), ["extendedSchemas"]);
});

test("a manifest binds untyped values, though their schema is in a package that the build does not read", async () => {
  const schema = 'import * as v from "valibot"; export const schema = v.record(v.string(), v.unknown());';
  const shown = (needs, value) =>
    `import { bean, builtIns, settings } from "vernal";
    export const shown = bean({ name: "shown", needs: { it: ${needs} }, create: ({ it }) => console.log(JSON.stringify(${value})) });`;
  const bound = shown("builtIns.environment", 'it.bind("extra", schema)');
  const library = (code, peer, app) => ({
    "package.json": { type: "module", dependencies: { library: "*" } },
    "node_modules/library/package.json": { type: "module", main: "index.js", peerDependencies: { [peer]: "*" } },
    "node_modules/library/index.js": code,
    "src/app.ts": app,
  });
  const files = {
    "application.yaml": "extra: {list: [1, b], deep: {key: ''}, text: 2}",
    "main.ts": 'import app from "./vernal.manifest.ts"; await app.run();',
  };
  const imported = 'import { schema } from "library";';
  for (
    const [code, feature] of [
      [library(schema, "valibot", imported + shown('settings("extra", schema)', "it")), "extendedSchemas"],
      [library(schema, "valibot", imported + bound), "anySchema"],
      [library(schema + bound, "vernal", 'export { shown } from "library";'), "anySchema"],
    ]
  ) {
    const cwd = project({ ...files, ...code });
    assert.equal((await vernal(cwd, "build")).code, 0);
    assert.deepEqual(read(cwd, "vernal.manifest.ts").match(/\w+Schemas?(?=\(\))/g), [feature]);
    assert.match(await succeed("node", ["main.ts"], { cwd }), /{"list":\["1","b"],"deep":{"key":""},"text":"2"}/);
  }
});

test("the table of Vernal's keys and the manual agree", () => {
  const manual = read(ROOT, "docs/keys.md");
  const [obeyed, others] = manual.split("## Spring Boot's keys that have no effect");
  const table = ownSettings().map(({ prefix }) => prefix);
  const matching = (name) =>
    table.filter((key) => key === name || (name.endsWith(".*") && key.startsWith(name.slice(0, -1))));
  const namesIn = (text) => (text.match(/(?<=`)[\w.<>*-]+(?=`)/g) ?? []).map((name) => name.replace(/<\w+>/g, "*"));
  const documented = [...obeyed.matchAll(/^\| (`.*?) \|(.*)/gm)].flatMap(([, cell, rest]) => {
    const [first, ...others] = namesIn(cell);
    // A name that starts with a dot replaces the end of the first one.
    const stems = first.split(".").map((_, index, parts) => parts.slice(0, parts.length - index).join("."));
    const keys = [first, ...others].flatMap((name) => {
      const found = (name[0] === "." ? stems.map((stem) => stem + name) : [name]).map(matching).find((keys) =>
        keys.length
      );
      return found ?? assert.fail(`${name} is not in the table`);
    });
    return [...keys, ...namesIn(rest)];
  });
  assert.deepEqual(table.filter((key) => !documented.includes(key)), []);
  for (const key of NOT_OBEYED) assert.ok(others.includes(`\`spring.${key}\``), key);
});
