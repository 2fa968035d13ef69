import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { bean, builtIns, listener, onProperty, propertySource, settings } from "../mod.ts";
import { checkpoint } from "../src/serverless/snapshot/mod.ts";
import { routes } from "../src/web/mod.ts";
import { start } from "./support/apps.ts";
import { LOOPBACK } from "./support/processes.ts";

const resource = (log, name, { needs, failsAt, ...options } = {}) =>
  bean({
    name,
    needs,
    ...options,
    create(supplied, tools) {
      log.push(`create ${name}`);
      for (const hook of ["Start", "Stop", "Checkpoint", "Restore", "Close"]) {
        tools[`on${hook}`](
          () => (log.push(`${hook.toLowerCase()} ${name}`), hook === failsAt && assert.fail(`${name} refuses`)),
        );
      }
      return supplied;
    },
  });

test("a checkpoint stops lifecycles and tells beans in reverse; a restore goes forward and counts from itself", async () => {
  const [log, logs] = [[], []];
  let clock = 50;
  const events = listener("*", ({ type }) => /checkpoint|restore/.test(type) && (log.push(type), clock += 3));
  const hello = routes({ name: "hello", mount: (app) => app.get("/", (c) => c.text("hi")) });
  await using context = await start({
    name: "shop",
    sources: [resource(log, "user", { needs: { db: resource(log, "db") } }), events, hello],
    logs,
    env: LOOPBACK,
    host: { now: () => clock },
  });
  const { id } = context;
  log.length = 0;
  assert.equal(
    await checkpoint(context, () => (log.push(context.availability.readiness), clock += 86_400_000)),
    context,
  );
  assert.equal(
    log.join(),
    "stop user,stop db,checkpoint,checkpoint user,checkpoint db,refusing-traffic,restore db,restore user,restore,start db,start user",
  );
  assert.equal(logs.at(-1).message, "Restored shop in 3.0 ms (process running for 3.0 ms)");
  const { kind, steps, stepsBeforeCheckpoint } = context.startup;
  assert.deepEqual([kind, ...[steps, stepsBeforeCheckpoint].map((steps) => steps.some(({ name }) => name === "db"))], [
    "restored",
    false,
    true,
  ]);
  assert.notEqual(context.id, id);
  assert.equal(context.availability.readiness, "accepting-traffic");
  assert.equal(await (await fetch(`http://127.0.0.1:${context.environment.get("local.server.port")}`)).text(), "hi");
});

test("when hooks fail, every bean is told, the errors are gathered, and the checkpoint is undone", async () => {
  const log = [];
  await using context = await start({
    sources: [resource(log, "a", { failsAt: "Checkpoint" }), resource(log, "b", { failsAt: "Checkpoint" })],
  });
  log.length = 0;
  await assert.rejects(checkpoint(context, () => assert.fail("not to be taken")), (error) => {
    assert.match(error.message, /bean "b": b refuses\n.*bean "a": a refuses/);
    return error.code === "checkpoint-failed" && error.cause.errors.length === 2;
  });
  assert.equal(log.join(), "stop b,stop a,checkpoint b,checkpoint a,restore a,restore b,start a,start b");
  assert.deepEqual([context.startup.kind, context.availability.readiness], ["cold", "accepting-traffic"]);
});

test("a failed restore tells every bean, then closes the application", async () => {
  const log = [];
  const context = await start({ sources: [resource(log, "a", { failsAt: "Restore" }), resource(log, "b")] });
  await assert.rejects(checkpoint(context, () => log.length = 0), /restore failed[^]*a refuses/);
  assert.equal(log.join(), "restore a,restore b,close b,close a");
});

test("a restore closes a child context's bean before the parent's bean that it needs", async () => {
  const [log, env] = [[], { DB_URL: "old" }];
  const earlier = ["a", "b", "c", "d"].map((name) => bean({ name, create: () => name }));
  const pool = resource(log, "pool", { needs: { config: settings("db", v.object({ url: v.string() })) } });
  await using parent = await start({ sources: [earlier, pool], env });
  await start({ parent, sources: resource(log, "users", { needs: { pool } }) });
  await checkpoint(parent, () => env.DB_URL = "new");
  assert.deepEqual(log.filter((line) => line.startsWith("close")), ["close users", "close pool"]);
});

test("beans that rest on a changed value are rebuilt, and the others are kept", async () => {
  const log = [];
  const [env, args] = [{ DB_URL: "old", CACHE_SIZE: "1" }, []];
  const config = (prefix, key) => ({ config: settings(prefix, v.object({ [key]: v.string() })) });
  const db = resource(log, "db", { needs: config("db", "url") });
  const node = resource(log, "node", { needs: config("node", "id") });
  const sources = [
    resource(log, "cache", { needs: config("cache", "size") }),
    resource(log, "user", { needs: { db } }),
    resource(log, "cli", { needs: { args: builtIns.args } }),
    node,
    listener(
      "environmentPrepared",
      ({ environment }) => environment.sources.push(propertySource("added", { added: "kept" })),
    ),
  ];
  await using context = await start({ sources, env, args, defaults: { "node.id": "${random.uuid}" } });
  const { id } = context.get(node).config;
  await checkpoint(context, () => (log.length = 0, env.DB_URL = "new", args.push("--x=1")));
  assert.equal(
    log.slice(0, 9).join(),
    "restore cache,close node,close cli,close user,close db,create db,create user,create cli,create node",
  );
  assert.deepEqual([context.get(db).config.url, context.args.options, context.environment.get("added")], ["new", {
    x: ["1"],
  }, "kept"]);
  assert.notEqual(context.get(node).config.id, id);
});

for (
  const [variable, reason] of [["SPRING_PROFILES_ACTIVE", /profiles were \[default] and are now \[on]/], [
    "FEATURE",
    /condition of "feature" now holds/,
  ]]
) {
  test(`a change of ${variable} starts the application cold, and says why`, async () => {
    const [log, logs, env] = [[], [], {}];
    const before = await start({
      sources: [resource(log, "db"), resource([], "feature", { when: onProperty("feature") })],
      env,
      logs,
    });
    await using after = await checkpoint(before, () => (log.length = 0, env[variable] = "on"));
    assert.notEqual(after, before);
    assert.deepEqual([log.join(), after.startup.kind], ["close db,create db,start db", "cold"]);
    assert.match(logs.find(({ level }) => level === "warn").message, reason);
  });
}
