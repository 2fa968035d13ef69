import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { cloudFoundry, dataSize, duration, environmentPostProcessor, propertySource } from "../mod.ts";
import { environmentOf, failure } from "./support/apps.ts";

const bind = async (yaml, schema, options) =>
  (await environmentOf({ files: { "application.yaml": yaml }, ...options })).bind("x", schema);
const refuses = (yaml, schema, message) => assert.rejects(bind(yaml, schema), { message });

test("each kind of schema directs its own conversion", async () => {
  const tree = v.object({ name: v.string(), child: v.optional(v.lazy(() => tree)) });
  const store = v.variant("type", [
    v.object({ type: v.literal("file"), size: v.string() }),
    v.object({ type: v.literal("memory"), size: v.number() }),
  ]);
  const cases = [
    ["x: [a, 2, yes]", v.tuple([v.string(), v.number(), v.boolean()]), ["a", 2, true]],
    ["x: a,1,2", v.tupleWithRest([v.string()], v.number()), ["a", 1, 2]],
    ["x: [5, off, z]", v.array(v.union([v.number(), v.boolean(), v.string()])), [5, false, "z"]],
    ["x: {a: 1}", v.union([v.string(), v.object({ a: v.number() })]), { a: 1 }],
    ["x: {type: MEMORY, size: 5}", store, { type: "memory", size: 5 }],
    ["x: {type: file, size: 5}", store, { type: "file", size: "5" }],
    ["x: READ_ONLY", v.picklist(["read-only", "all"]), "read-only"],
    ["x: [low, 2]", v.array(v.enum({ Low: 1, High: 2 })), [1, 2]],
    ["x: 2025-04-03", v.date(), new Date("2025-04-03T00:00:00Z")],
    ["x: 2025-04-03T09:30:00+02:00", v.date(), new Date("2025-04-03T07:30:00Z")],
    ["x: 9007199254740993", v.bigint(), 9007199254740993n],
    ["x: ' a '", v.pipe(v.string(), v.trim(), v.toUpperCase()), "A"],
    ["x: [a, a, b]", v.set(v.string()), new Set(["a", "b"])],
    ["x: {1: on}", v.map(v.number(), v.boolean()), new Map([[1, true]])],
    ["x: {a: {p: 1}, b.c: {p: 2}}", v.record(v.string(), v.object({ p: v.optional(v.number()) })), { a: { p: 1 } }],
    ["x: {a: 1, b: 2}", v.intersect([v.object({ a: v.number() }), v.object({ b: v.string() })]), { a: 1, b: "2" }],
    ["x: {maxSize: 1, b: [2], c: {d: e}}", v.looseObject({ maxSize: v.number() }), {
      maxSize: 1,
      b: ["2"],
      c: { d: "e" },
    }],
    ["x: {name: a, child: {name: b}}", tree, { name: "a", child: { name: "b" } }],
    ["x: {a: , b: bad}", v.object({ a: v.nullable(v.number()), b: v.fallback(v.number(), 3) }), { a: null, b: 3 }],
    ["y: 1", v.object({ a: v.object({ wait: v.optional(duration(), "5s"), size: v.optional(dataSize(), 10) }) }), {
      a: { wait: 5000, size: 10 },
    }],
  ];
  for (const [yaml, schema, expected] of cases) assert.deepEqual(await bind(yaml, schema), expected, yaml);
  await refuses("x: {type: disk}", store, /"x.type": "disk" is not valid.*"file" \| "memory".*application.yaml:1/);
  await refuses("x: {type: memory, size: big}", store, /"x.size": "big" is not a number/);
});

test("what is ambiguous is refused with its place", async () => {
  for (const text of ["03/04/2025", "2025-02-30", "2025-04-03T09:30"]) {
    await refuses(`\nx: ${text}`, v.date(), /is not a date.*\(application.yaml:2\)/);
  }
  for (const text of ["1m1h", "5 5s", "1.5", "P1M"]) await refuses(`x: ${text}`, duration(), /Expected a duration/);
  await refuses("x: 9007199254740993", v.number(), /is not a number/);
});

test("a missing value says how to set it, or what stands in its place", async () => {
  const schema = v.object({ replyTo: v.string() });
  await refuses("y: 1", schema, /it is not set; set it in a file or as X_REPLY_TO/);
  await refuses("\nx.reply-to: [a]", schema, /keys or items, where one value was expected \(application.yaml:2\)/);
  await refuses("x.reply-to: smtp://me:a@${HOST}", schema, /"HOST" is not set/);
  const logs = [];
  await environmentOf({ logs, args: ["--server.port", "80", "--debug", "file"] });
  assert.deepEqual(logs.filter(({ level }) => level === "warn").map(({ message }) => message.slice(0, 26)), [
    "--server.port has no value",
  ]);
});

test("a strict object reports an unknown key, but not a variable that shares its prefix", async () => {
  const schema = v.strictObject({ maxSize: v.number() });
  await refuses(
    "x:\n  max_size: 1\n  colour: red",
    schema,
    /"x.colour": there is no such key; expected max-size \(application.yaml:3\)/,
  );
  assert.deepEqual(await bind("", schema, { env: { X_MAX_SIZE: "2", X_OTHER: "1" } }), { maxSize: 2 });
});

test("an error never quotes a secret, however it got there", async () => {
  const json = v.pipe(v.string(), v.transform(JSON.parse));
  const cases = [
    ["x.api-key: hunter2", v.object({ apiKey: v.number() })],
    ["x.token: hunter2", v.object({ token: v.pipe(v.string(), v.check(() => false, ({ input }) => `bad ${input}`)) })],
    ["x: postgres://me:hunter2@db", v.pipe(v.string(), v.email())],
    ["x: postgres://me:a/hunter2@db", v.number()],
    ["x:\n  password:hunter2", v.object({ password: v.string() })],
    ["x: ${db.password}\ndb.password: hunter2", v.number()],
    ["x.password: a${hunter2}b", v.object({ password: v.string() })],
    ["x.secret: hunter2", v.object({ secret: json })],
    ["x.secrets: a,hunter2", v.object({ secrets: v.array(v.number()) })],
    [
      "x.password: hunter2",
      v.pipe(v.object({ password: v.string() }), v.transform(({ password }) => password), v.email()),
    ],
  ];
  for (const [yaml, schema] of cases) {
    await assert.rejects(
      bind(yaml, schema),
      (error) => error.name === "VernalError" && !/hunter2/.test(error.stack),
      yaml,
    );
  }
  await refuses("x.password: ${DB_PASSWORD}", v.object({ password: v.string() }), /"DB_PASSWORD" is not set/);
});

test("__proto__ is only a key", async () => {
  const files = {
    "application.yaml": "__proto__: {a: 1}\nx: {__proto__: {polluted: 1}, ok: 2}",
    "application.json": '{"__proto__": {"b": 1}}',
    ".env": "__proto__=c",
  };
  const environment = await environmentOf({ files, args: ["--__proto__=d", "--constructor.prototype.polluted=1"] });
  assert.deepEqual(["__proto__.a", "__proto__.b", "__proto__"].map((key) => environment.get(key)), ["1", "1", "d"]);
  const bound = environment.bind("x", v.unknown());
  assert.deepEqual([Object.keys(bound), bound.polluted, {}.polluted], [["__proto__", "ok"], undefined, undefined]);
});

test("every value has an origin and knows what it shadows, down the whole ladder", async () => {
  const files = {
    "application.yaml": "\na.b: yaml",
    "application-dev.properties": "a.b=dev",
    ".env": "#\n\nA_B=dotenv\nSPRING_PROFILES_ACTIVE=dev",
    ".env.dev": "A_B=dev",
  };
  const env = { A_B: "variable", VERNAL_APPLICATION_JSON: '{"a":{"b":1.10}}' };
  const environment = await environmentOf({ files, env, args: ["--a.b=argument"], defaults: { a: { b: "default" } } });
  const origin = environment.origin("a.b");
  assert.deepEqual([origin, ...origin.shadows].map(String), [
    "argument --a.b",
    "variable VERNAL_APPLICATION_JSON, key a.b",
    "variable A_B",
    ".env.dev:1",
    ".env:3",
    "application-dev.properties:1",
    "application.yaml:2",
    "defaults",
  ]);
  assert.deepEqual([origin.shadows[5].source, origin.shadows[5].line, environment.origin("none")], [
    "application.yaml",
    2,
    undefined,
  ]);
  assert.equal(globalThis.process.env.A_B, undefined);
});

test("sources can be added, moved and replaced, and keys required", async () => {
  const rearrange = environmentPostProcessor(({ sources }) => {
    const at = (wanted) => sources.findIndex(({ name }) => name === wanted);
    sources.unshift(...sources.splice(at("defaults"), 1));
    sources[at("variables")] = propertySource("variables", { B_MAXSIZE: 2 }, { variables: true });
  });
  const early = environmentPostProcessor(
    ({ sources }) => sources.unshift(propertySource("early", { "spring.profiles.active": "dev" })),
    { order: -2000 },
  );
  const environment = await environmentOf({
    sources: [rearrange, early],
    args: ["--a=argument"],
    defaults: { a: "default" },
    env: { C: "gone" },
  });
  assert.deepEqual([...["a", "b.max-size", "c"].map((key) => environment.get(key)), environment.activeProfiles], [
    "default",
    "2",
    undefined,
    ["dev"],
  ]);
  await failure(
    { sources: environmentPostProcessor((environment) => environment.require("a", "b", "c")), env: { B: "" } },
    "missing-key",
    /"a", "c"/,
  );
});

test("application info ranks below files and above defaults", async () => {
  const name = async (options) =>
    (await environmentOf({ name: "option", defaults: { "vernal.application.name": "default" }, ...options })).get(
      "spring.application.name",
    );
  assert.deepEqual([await name({}), await name({ files: { "application.yaml": "spring.application.name: file" } })], [
    "option",
    "file",
  ]);
});

test("random values have their forms and ranges, and differ", async () => {
  const environment = await environmentOf({ defaults: { n: "${random.int[5,7]}", m: "${random.long(2)}" } });
  const draws = (key) => [...new Set(Array.from({ length: 200 }, () => environment.get(key)))].sort();
  assert.deepEqual([draws("n"), draws("m"), draws("random.value").length], [["5", "6"], ["0", "1"], 200]);
  for (const uuid of draws("random.uuid")) {
    assert.match(uuid, /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  }
  assert.throws(() => environment.get("random.int[7,5]"), /no valid range/);
});

test("cloud platforms are told by their variables", async () => {
  const platforms = {
    "cloud-foundry": { VCAP_SERVICES: "{}" },
    heroku: { DYNO: "web.1" },
    sap: { HC_LANDSCAPE: "x" },
    nomad: { NOMAD_ALLOC_ID: "x" },
    kubernetes: { SHOP_SERVICE_HOST: "x", SHOP_SERVICE_PORT: "1" },
    "azure-app-service": {
      WEBSITE_SITE_NAME: "x",
      WEBSITE_INSTANCE_ID: "x",
      WEBSITE_RESOURCE_GROUP: "x",
      WEBSITE_SKU: "x",
    },
    "aws-ecs": { AWS_EXECUTION_ENV: "AWS_ECS_FARGATE" },
    "aws-lambda": { AWS_LAMBDA_FUNCTION_NAME: "f", AWS_EXECUTION_ENV: "AWS_Lambda_nodejs24.x" },
    "deno-deploy": { DENO_DEPLOYMENT_ID: "x" },
    vercel: { VERCEL: "1", AWS_LAMBDA_FUNCTION_NAME: "f" },
    netlify: { NETLIFY: "true" },
    none: { WEBSITE_SKU: "x" },
  };
  const files = {
    "application.yaml": Object.keys(platforms).map((name) =>
      `spring.config.activate.on-cloud-platform: ${name.toUpperCase().replaceAll("-", "_")}\nat: ${name}`
    ).join("\n---\n"),
  };
  for (const [name, env] of Object.entries(platforms)) {
    assert.equal((await environmentOf({ files, env })).get("at"), name);
  }
});

test("Cloud Foundry's variables are a source only when asked for", async () => {
  const env = {
    VCAP_APPLICATION: '{"uris":["a","b"]}',
    VCAP_SERVICES: '{"pg":[{"name":"db","credentials":{"port":5432}}]}',
  };
  const keys = ["vcap.application.uris", "vcap.application.uris[1]", "vcap.services.db.credentials.port"];
  const [without, asked] = [await environmentOf({ env }), await environmentOf({ env, sources: cloudFoundry() })];
  assert.deepEqual(keys.map((key) => [without.get(key), asked.get(key)]), [[undefined, "a,b"], [undefined, "b"], [
    undefined,
    "5432",
  ]]);
});
