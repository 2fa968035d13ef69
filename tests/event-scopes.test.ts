// A request's or an event's beans: onComplete before the answer, and onClose after all its work.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setCookie } from "hono/cookie";
import { cors } from "hono/cors";
import { stream } from "hono/streaming";
import * as v from "valibot";
import { application, bean, settings } from "../mod.ts";
import { lambda, lambdaFunction, sqsFunction } from "../src/serverless/lambda/mod.ts";
import { email, invoke, queue, scheduled, worker } from "../src/serverless/workers/mod.ts";
import { testApplication } from "../src/testing/mod.ts";
import { currentRequest, middleware, perRequest, routes } from "../src/web/mod.ts";
import { failure, gate, isolated, sleep, start, until } from "./support/apps.ts";
import { LOOPBACK } from "./support/processes.ts";

/** A transaction whose commit fails once it has been told to. */
function transaction(log, name = "tx", needs = {}) {
  return bean({
    name,
    scope: "request",
    needs,
    create(_, { onComplete, onClose }) {
      const tx = { conflicts: false, write: (what) => log.push(what) };
      onComplete(({ error, response }) => {
        log.push(`${error ? "rollback" : "commit"} ${name}${response ? ` ${response.status}` : ""}`);
        if (tx.conflicts && !error) throw new Error("conflict");
      });
      onClose(() => log.push(`close ${name}`));
      return tx;
    },
  });
}

function host() {
  const kept = [];
  return {
    waitUntil: (work) => void kept.push(work),
    idle: async () => {
      for (const work of kept) await work;
    },
  };
}

const api = (tx, mount) =>
  routes({ name: "api", needs: { tx: perRequest(tx) }, mount: (app, { tx }) => mount(app, tx) });

test("onComplete sees the outcome, dependents first, and if it throws the client gets a clean 500", async () => {
  const log = [];
  const outer = transaction(log, "outer", { inner: transaction(log, "inner") });
  const sources = api(outer, (app, tx) =>
    app.get("/:how", async (c) => {
      (await tx(c)).conflicts = c.req.param("how") === "conflict";
      if (c.req.param("how") === "throw") throw new Error("broken");
      setCookie(c, "order", "1");
      return c.json({}, 201, { location: "/orders/1" });
    }));
  await using app = await testApplication(
    isolated({ sources: [sources, middleware({ name: "cors", create: () => cors() })] }),
  );
  const ask = async (path) => {
    const { status, headers } = await app.request(path);
    return [
      status,
      headers.has("location"),
      headers.has("set-cookie"),
      headers.get("access-control-allow-origin"),
      log.splice(0).join(),
    ];
  };
  assert.deepEqual(await ask("/ok"), [
    201,
    true,
    true,
    "*",
    "commit outer 201,commit inner 201,close outer,close inner",
  ]);
  assert.deepEqual(await ask("/throw"), [
    500,
    false,
    false,
    "*",
    "rollback outer 500,rollback inner 500,close outer,close inner",
  ]);
  assert.deepEqual(await ask("/conflict"), [
    500,
    false,
    false,
    "*",
    "commit outer 201,rollback inner 201,close outer,close inner",
  ]);
  assert.equal(app.logs.at(-1).fields.error.message, "conflict");
});

test("only a bean of a request or an event may call onComplete", async () => {
  const sources = bean({ name: "pool", create: (_, { onComplete }) => onComplete(() => {}) });
  await failure({ sources }, "scope-mismatch", /"pool" calls onComplete/);
});

test("a response that is not streamed keeps its length and its type, and a stream can ask for a bean late", async () => {
  const log = [];
  const sources = api(
    transaction(log),
    (app, tx) =>
      app.use(async (
        c,
        next,
      ) => (c.req.query("tx") && await tx(c), await next(), c.req.query("header") && c.header("x", "y")))
        .get("/json", (c) => c.json("ab"))
        .get("/raw", () => new Response('"ab"', { headers: { "content-type": "application/json" } }))
        .get("/stream", (c) =>
          stream(c, async (out) => (await sleep(20), (await tx(c)).write("late"), await out.write("ab")))),
  );
  await using context = await start({ sources, env: LOOPBACK });
  const url = `http://127.0.0.1:${context.environment.get("local.server.port")}`;
  for (const path of ["/json", "/json?tx=1", "/json?tx=1&header=1", "/raw", "/raw?tx=1"]) {
    const response = await fetch(url + path, { headers: { "accept-encoding": "identity" } });
    const { headers } = response;
    assert.deepEqual([headers.get("content-length"), headers.get("content-type"), await response.json()], [
      "4",
      "application/json",
      "ab",
    ], path);
  }
  log.length = 0;
  assert.equal(await (await fetch(`${url}/stream`)).text(), "ab");
  await until(() => log.length === 3);
  assert.deepEqual(log, ["late", "commit tx 200", "close tx"]);
});

test("a request's beans last until all waitUntil work has ended, nested work too", async () => {
  const [log, context] = [[], host()];
  const sources = api(transaction(log), (app, tx) =>
    app.get("/", (c) => {
      const nested = async () => (await sleep(5), (await tx(c)).write("nested"));
      c.executionCtx.waitUntil(
        sleep(5).then(async () => ((await tx(c)).write("first"), c.executionCtx.waitUntil(nested()))),
      );
      return c.text("accepted");
    }));
  const app = await testApplication(isolated({ sources }));
  await app.request("/", {}, {}, context);
  await context.idle();
  assert.deepEqual(log, ["first", "nested", "commit tx 200", "close tx"]);
  await app.close();
});

test("a close rolls back a request that is still open, before its singletons, and the request does not succeed", async () => {
  const [log, stuck] = [[], gate()];
  const pool = bean({ name: "pool", create: (_, { onClose }) => onClose(() => log.push("close pool")) });
  const sources = api(
    transaction(log, "tx", { pool }),
    (app, tx) => app.get("/", async (c) => ((await tx(c)).write("began"), await stuck, c.text("done", 201))),
  );
  const app = await testApplication(isolated({ sources }), { properties: { "vernal.main.rollback-timeout": "10ms" } });
  const answer = app.request("/");
  await until(() => log.length);
  await app.close();
  stuck.open();
  assert.deepEqual([(await answer).status, log], [500, ["began", "rollback tx", "close tx", "close pool"]]);
});

test("each of a Worker's events has its own beans, and makes only those of its own trigger", async () => {
  const log = [];
  const needs = { tx: transaction(log) };
  const broken = bean({ name: "broken", create: () => assert.fail("not to be made") });
  const sources = [
    scheduled({
      name: "tick",
      needs,
      run: ({ tx }, _, context) => context.waitUntil(sleep(5).then(() => tx.write("tick"))),
    }),
    scheduled({ name: "other", cron: "0 0 * * *", needs: { broken }, run() {} }),
    email({ name: "inbox", needs, run: ({ tx }, { from }) => tx.write(from) }),
    queue({ name: "jobs", needs: { c: currentRequest() }, run() {} }),
  ];
  const [entry, context] = [worker(application(isolated({ sources }))), host()];
  await entry.scheduled({ cron: "* * * * *" }, {}, context);
  await context.idle();
  await entry.email({ from: "ada", to: "shop" }, {}, context);
  assert.equal(log.join(), "commit tx,tick,close tx,ada,commit tx,close tx");
  await assert.rejects(entry.queue({ queue: "jobs", messages: [] }, {}, context), /"jobs" needs currentRequest/);
});

test("a batch whose commit fails comes again, even the messages that were acknowledged", async () => {
  const said = [];
  const run = ({ tx }, { messages: [first, second] }) => {
    tx.conflicts = first.body === "conflict";
    first.ack();
    second.retry({ delaySeconds: 5 });
  };
  const entry = worker(
    application(isolated({ sources: queue({ name: "jobs", needs: { tx: transaction([]) }, run }) })),
  );
  const message = (body) => ({ body, ack: () => said.push("ack"), retry: (options) => said.push(options) });
  const send = (body) => entry.queue({ queue: "jobs", messages: [message(body), message()] }, {}, host());
  await send("fine");
  assert.deepEqual(said.splice(0), ["ack", { delaySeconds: 5 }]);
  await assert.rejects(send("conflict"), /conflict/);
  assert.deepEqual(said, [{ delaySeconds: 5 }]);
});

test("invoke shares the worker's context, gives each call a scope, and registers what it needs", async () => {
  const log = [];
  const counter = bean({ name: "counter", create: () => ({ count: 0 }) });
  const app = application(
    isolated({ sources: scheduled({ name: "tick", needs: { counter }, run: ({ counter }) => counter.count++ }) }),
  );
  const options = { env: {}, ctx: host(), needs: { counter, tx: transaction(log) } };
  await worker(app).scheduled({ cron: "" }, {}, host());
  assert.equal(await invoke(app, options, ({ counter }) => ++counter.count), 2);
  await assert.rejects(invoke(app, options, ({ tx }) => tx.conflicts = true), /conflict/);
  await assert.rejects(invoke(app, options, () => Promise.reject(undefined)), (error) => error === undefined);
  assert.equal(log.splice(0).join(), "commit tx,close tx,commit tx,close tx,rollback tx,close tx");
  const body = await invoke(app, options, () => new ReadableStream());
  assert.deepEqual(log, ["commit tx"]);
  await body.cancel();
  assert.deepEqual(log, ["commit tx", "close tx"]);
});

test("a JSON variable binds as the same JSON does from a file", async () => {
  const value = {
    newCart: true,
    hosts: ["a,b", "c"],
    byPath: { "/Home": { maxSize: 1 }, snake_case: { "max-size": 2 } },
    none: null,
  };
  const schema = v.strictObject({
    newCart: v.boolean(),
    hosts: v.array(v.string()),
    byPath: v.record(v.string(), v.object({ maxSize: v.number() })),
    none: v.optional(v.string(), "default"),
  });
  for (
    const [name, prefix] of [["FLAGS", "flags"], ["FEATURE_FLAGS", "feature-flags"], [
      "APP_FEATURE_FLAGS",
      "app.feature-flags",
    ]]
  ) {
    const config = settings(prefix, schema);
    await using fromFile = await start({ sources: config, files: { "application.json": { [prefix]: value } } });
    const bound = await invoke(
      application(isolated()),
      { env: { [name]: value }, ctx: host(), needs: { config } },
      ({ config }) => config,
    );
    assert.deepEqual([bound, bound.byPath["/Home"], bound.hosts], [fromFile.get(config), { maxSize: 1 }, value.hosts]);
  }
});

test("a Lambda invocation has a scope, its singletons are made at init, and each SQS message has a scope of its own", async () => {
  const log = [];
  const needs = { tx: transaction(log, "tx", { pool: bean({ name: "pool", create: () => log.push("pool") }) }) };
  const run = ({ tx }, { body }) => tx.conflicts = body === "conflict";
  const plain = await lambda(application(isolated({ sources: lambdaFunction({ name: "plain", needs, run }) })));
  assert.deepEqual(log.splice(0), ["pool"]);
  await assert.rejects(plain({ body: "conflict" }, {}), /conflict/);
  assert.deepEqual(log.splice(0), ["commit tx", "close tx"]);

  const batch = await lambda(application(isolated({ sources: sqsFunction({ name: "batch", needs, run }) })));
  const Records = ["fine", "conflict"].map((body) => ({ messageId: body, body }));
  assert.deepEqual(await batch({ Records }, {}), { batchItemFailures: [{ itemIdentifier: "conflict" }] });
  assert.equal(log.join(), "pool,commit tx,close tx,commit tx,close tx");
});

test("a handler that gives no response is rolled back", async () => {
  const log = [];
  const sources = api(transaction(log), (app, tx) => app.get("/", async (c) => void await tx(c)));
  await using app = await testApplication(isolated({ sources }));
  assert.deepEqual([(await app.request("/")).status, log], [500, ["rollback tx", "close tx"]]);
});

test("calls that share a ctx do not keep each other open for ever", async () => {
  const [log, ctx, app] = [[], host(), application(isolated())];
  const [works, needs] = [Array.from({ length: 20 }, gate), { tx: transaction(log) }];
  for (const [index, work] of works.entries()) {
    await invoke(app, { env: {}, ctx, needs }, () => ctx.waitUntil(work));
    works[index - 1]?.open();
    await sleep(0);
  }
  assert.ok(log.filter((line) => line === "close tx").length >= 15, `${log}`);
  works.at(-1).open();
  await ctx.idle();
  assert.equal(log.filter((line) => line === "close tx").length, 20);
});
