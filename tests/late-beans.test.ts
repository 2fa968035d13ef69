// A bean that is made late, or again after a restore, behaves as one that was made at start.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import {
  application,
  bean,
  beanProcessor,
  builtIns,
  initializer,
  listener,
  onProperty,
  provider,
  settings,
  token,
} from "../mod.ts";
import { checkpoint } from "../src/serverless/snapshot/mod.ts";
import { handler, lazyRoutes, routes } from "../src/web/mod.ts";
import { failure, gate, isolated, sleep, start } from "./support/apps.ts";

const service = (log, name, { phase, ...options } = {}) =>
  bean({
    name,
    ...options,
    create(needs, { onSingletonsReady, onStart, onStop, onClose }) {
      onSingletonsReady(() => log.push(`ready ${name}`));
      onStart(() => log.push(`start ${name}`), { phase });
      onStop(() => log.push(`stop ${name}`));
      onClose(() => log.push(`close ${name}`));
      return needs;
    },
  });

test("a lazy bean runs the same hooks as an eager one, in the same order", async () => {
  for (const lazy of [false, true]) {
    const log = [];
    const one = service(log, "one", { lazy });
    const context = await start({ sources: one });
    await context.resolve(one);
    await context.close();
    assert.deepEqual(log, ["ready one", "start one", "stop one", "close one"]);
  }
});

test("a bean's onStart may call a provider of what needs it, whether it is eager or lazy", async () => {
  for (const lazy of [false, true]) {
    let got;
    const hen = bean({
      name: "hen",
      lazy,
      needs: { egg: provider(token("egg")) },
      create: ({ egg }, { onStart }) => (onStart(async () => got = await egg()), "hen"),
    });
    const egg = bean({
      name: "egg",
      lazy,
      provides: token("egg"),
      needs: { hen },
      create: ({ hen }) => `egg of ${hen}`,
    });
    await using context = await start({ sources: [hen, egg] });
    assert.deepEqual([await context.resolve(egg), got], ["egg of hen", "egg of hen"]);
  }
});

test("a bean that is made while the lifecycles are starting starts after what it needs", async () => {
  const log = [];
  const late = service(log, "late", { lazy: true, needs: { db: service(log, "db") } });
  const first = bean({
    name: "first",
    needs: { late: provider(late) },
    create: ({ late }, { onStart }) => onStart(late, { phase: -1 }),
  });
  await using _context = await start({ sources: [first, late.needs.db] });
  assert.deepEqual(log.filter((line) => line.startsWith("start")), ["start db", "start late"]);
});

test("a bean that an onStop makes is started, and stopped in its turn", async () => {
  const log = [];
  const late = provider(service(log, "late", { lazy: true }));
  const last = bean({ name: "last", needs: { late }, create: ({ late }, { onStop }) => onStop(late, { phase: 1 }) });
  await (await start({ sources: last })).close();
  assert.deepEqual(log, ["ready late", "start late", "stop late", "close late"]);
});

test("hooks that are registered after create has returned still run, once", async () => {
  const log = [];
  const keeper = bean({ name: "keeper", create: (_, tools) => ({ tools }) });
  const context = await start({ sources: keeper });
  const { onStart, onStop } = context.get(keeper).tools;
  onStart(() => log.push("start"));
  onStop(() => log.push("stop"));
  await sleep(0);
  await context.close();
  assert.deepEqual(log, ["start", "stop"]);
});

test("a stop that a start registers runs once for each start", async () => {
  const log = [];
  const sources = bean({
    name: "timer",
    create: (_, { onStart, onStop }) => onStart(() => (log.push("start"), onStop(() => log.push("stop")))),
  });
  await (await checkpoint(await start({ sources }), () => {})).close();
  assert.deepEqual(log, ["start", "stop", "start", "stop"]);
});

test("a late start that fails stops the phases before it, and the next try waits for the cleanup", async () => {
  const log = [];
  let failures = 1;
  const own = service(log, "own", { scope: "prototype" });
  const flaky = bean({
    name: "flaky",
    lazy: true,
    needs: { own },
    create(_, { onStart, onStop, onClose }) {
      log.push("create");
      onClose(async () => (await sleep(5), log.push("close")));
      onStop(() => log.push("stop"));
      onStart(() => failures-- && assert.fail("not yet"), { phase: 1 });
    },
  });
  await using context = await start({ sources: flaky });
  await assert.rejects(context.resolve(flaky), /not yet/);
  await context.resolve(flaky);
  await sleep(0);
  assert.deepEqual(log.filter((line) => !line.includes("own")), ["create", "stop", "close", "create"]);
  assert.equal(log.filter((line) => line === "close own").length, 1);
});

test("creates that wait for each other are refused: through providers, prototypes or the context", async () => {
  const waiting = (name, other, scope) =>
    bean({
      name,
      scope,
      provides: token(name),
      needs: { other: provider(token(other)) },
      create: async ({ other }) => (await sleep(1), await other()),
    });
  const user = bean({ name: "user", needs: { a: token("a") }, create() {} });
  for (const scope of ["singleton", "prototype"]) {
    await failure(
      { sources: [waiting("a", "b", scope), waiting("b", "c", scope), waiting("c", "a", scope), user] },
      "bean-cycle",
    );
  }
  const a = bean({ name: "a", provides: token("a"), needs: builtIns, create: ({ context }) => context.resolve(user) });
  await failure({ sources: [a, user] }, "bean-cycle", /"a" asked for "user"/);
});

test("a singleton that reaches a request's bean through providers and prototypes is refused in any order", async () => {
  const user = bean({ name: "user", scope: "request", create() {} });
  const inner = bean({ name: "inner", scope: "prototype", needs: { user: provider(user) }, create() {} });
  const outer = bean({ name: "outer", scope: "prototype", needs: { inner: provider(inner) }, create() {} });
  const mailer = bean({ name: "mailer", needs: { outer: provider(outer) }, create() {} });
  for (const sources of [[inner, outer, mailer], [mailer, outer, inner], [outer, mailer]]) {
    await failure({ sources }, "scope-mismatch", /"user".*the singleton "mailer"/);
  }
});

test("a close during onStart waits for it, stops before it cleans up, and announces no start", async () => {
  const [log, starting] = [[], gate()];
  const slow = bean({
    name: "slow",
    needs: { pool: service(log, "pool"), context: builtIns.context },
    create({ context }, { onStart, onStop }) {
      onStart(async () => (starting.open(context), await sleep(20), log.push("start slow")));
      onStop(() => log.push("stop slow"));
    },
  });
  const events = listener("*", ({ type }) => /refreshed|started|ready/.test(type) && log.push(type));
  const run = start({ sources: [slow, service(log, "never", { phase: 1 }), events] });
  await Promise.all([run, (await starting).close()]);
  assert.equal(log.slice(2).join(), "start pool,start slow,stop slow,stop pool,close never,close pool");
});

test("a close before the refresh skips it, and the run resolves", async () => {
  const close = ({ context }) => context.close();
  const closers = [
    initializer((context) => context.close()),
    listener("contextPrepared", close),
    listener("contextLoaded", close),
  ];
  for (const closer of closers) {
    const log = [];
    const context = await start({ sources: [closer, settings("a", v.object({})), service(log, "never")] });
    assert.deepEqual([log, context.availability.readiness], [[], "refusing-traffic"]);
  }
});

test("a run that is closed on the way resolves only when its cleanups are over", async () => {
  const log = [];
  const slow = bean({
    name: "slow",
    needs: { context: builtIns.context },
    create({ context }, { onClose }) {
      onClose(async () => (await sleep(20), log.push("flushed")));
      context.close();
    },
  });
  await start({ sources: slow });
  assert.deepEqual(log, ["flushed"]);
});

test("a close while settings are bound is not reported as bad settings", async () => {
  const closing = beanProcessor(async (_, { name }) => {
    if (name.includes("first")) await context.close();
  });
  let context;
  const sources = [
    closing,
    initializer((own) => context = own),
    ["first", "second"].map((prefix) => settings(prefix, v.object({}))),
  ];
  await failure({ sources, defaults: { "vernal.main.rollback-timeout": 1 } }, "context-closed");
});

test("after a restore a handler serves new beans, from eager and lazy routes, and follows a cold start", async () => {
  const env = { DB_NAME: "old" };
  const db = bean({
    name: "db",
    needs: { config: settings("db", v.object({ name: v.string() })) },
    create({ config }, { onClose }) {
      const db = { ...config };
      onClose(() => db.name = "closed");
      return db;
    },
  });
  const options = { needs: { db }, mount: (app, { db }) => app.get("/", (c) => c.text(db.name)) };
  const module = { api: routes({ name: "inner", ...options }) };
  const sources = [
    routes({ name: "eager", ...options }),
    lazyRoutes({ name: "inline", path: "/inline", ...options }),
    lazyRoutes({ name: "module", path: "/module", load: () => Promise.resolve(module) }),
    bean({ name: "feature", when: onProperty("feature"), create() {} }),
  ];
  const host = handler(application(isolated({ sources, env })));
  const ask = async (path) => await (await host.fetch(new Request(`http://localhost${path}`))).text();
  const answers = () => Promise.all(["/", "/inline", "/module"].map(ask));
  assert.deepEqual(await answers(), ["old", "old", "old"]);
  await checkpoint(await host.start(), () => env.DB_NAME = "new");
  assert.deepEqual(await answers(), ["new", "new", "new"]);
  const cold = await checkpoint(await host.start(), () => Object.assign(env, { DB_NAME: "cold", FEATURE: "on" }));
  assert.deepEqual([await answers(), await host.start() === cold], [["cold", "cold", "cold"], true]);
  await host.close();
  assert.throws(() => cold.get(db), { code: "context-closed" });
});

test("a checkpoint is refused while another is under way, and after a close", async () => {
  const context = await start({});
  await checkpoint(context, () => assert.rejects(checkpoint(context, assert.fail), { code: "checkpoint-failed" }));
  await context.close();
  await assert.rejects(checkpoint(context, assert.fail), { code: "checkpoint-failed" });
});

test("a lazy bean's onStart may resolve what needs it", async () => {
  const hen = bean({
    name: "hen",
    lazy: true,
    needs: builtIns,
    create: ({ context }, { onStart }) => (onStart(() => context.resolve(egg)), "hen"),
  });
  const egg = bean({ name: "egg", lazy: true, needs: { hen }, create: ({ hen }) => `egg of ${hen}` });
  await using context = await start({ sources: egg });
  assert.deepEqual([await context.resolve(hen), context.get(egg)], ["hen", "egg of hen"]);
});
