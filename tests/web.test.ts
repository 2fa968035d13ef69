import assert from "node:assert/strict";
import { connect } from "node:net";
import { test } from "node:test";
import { basicAuth } from "hono/basic-auth";
import { hc } from "hono/client";
import { cors } from "hono/cors";
import { application, bean, definitionProcessor, initializer, provider } from "../mod.ts";
import { testApplication } from "../src/testing/mod.ts";
import * as web from "../src/web/mod.ts";
import { failure, gate, isolated, sleep, start, until } from "./support/apps.ts";
import { LOOPBACK } from "./support/processes.ts";

const { currentRequest, handler, lazyRoutes, middleware, perRequest, routes } = web;
const hello = routes({ name: "hello", mount: (app) => app.get("/hello", (c) => c.text("hi")) });
const serve = (sources, options) => testApplication(isolated({ sources }), options);
const text = async (response) => await (await response).text();

test("an application with routes listens, publishes its port, and frees it", async () => {
  const context = await start({ sources: [hello], env: LOOPBACK });
  const port = context.environment.get("local.server.port");
  assert.equal(await text(fetch(`http://127.0.0.1:${port}/hello`)), "hi");
  const again = { sources: [hello], env: { SERVER_ADDRESS: "127.0.0.1", PORT: port }, defaults: { "server.port": 0 } };
  await failure(again, "port-in-use", new RegExp(`Port ${port} is already in use .variable PORT`));
  await (await start({ ...again, args: ["--server.port=0"] })).close();
  await context.close();
  await using second = await start(again);
  assert.equal(second.environment.get("local.server.port"), port);
  await failure({ sources: [hello], env: { PORT: "80a" } }, "invalid-settings", /variable PORT/);
});

test("routes that arrive last of all still get the server", async () => {
  const late = initializer((context) => context.register(definitionProcessor((definitions) => definitions.add(hello))));
  await using context = await start({ sources: [late], env: LOOPBACK });
  assert.equal(await text(fetch(`http://127.0.0.1:${context.environment.get("local.server.port")}/hello`)), "hi");
});

test("the web type can be overridden, and the server starts last", async () => {
  let portAtStart = "unset";
  const late = bean({
    name: "late",
    create: (_, { onStart }) =>
      onStart(() => portAtStart = context?.environment.get("local.server.port"), { phase: 1e9 }),
  });
  let context;
  context = await start({ sources: [hello, late], env: LOOPBACK, contextFactory: (made) => context = made });
  await context.close();
  assert.equal(portAtStart, undefined);
  await using none = await start({ sources: [hello], args: ["--spring.main.web-application-type=NONE"] });
  assert.equal(none.environment.get("local.server.port"), undefined);
});

test("a handler starts once, opens no port, and tries again after a failure", async () => {
  let starts = 0;
  const flaky = bean({ name: "flaky", create: async () => (await sleep(1), ++starts === 1 && assert.fail("hunter2")) });
  const app = handler(application(isolated({ sources: [hello, flaky] })));
  const request = () => app.fetch(new Request("http://localhost/hello"));
  const refused = await request();
  assert.equal(refused.status, 503);
  assert.doesNotMatch(await refused.text(), /hunter2/);
  assert.deepEqual(await Promise.all([text(request()), text(request())]), ["hi", "hi"]);
  assert.equal((await app.start()).environment.get("local.server.port"), undefined);
  assert.equal(starts, 2);
  await app.close();
});

test("middleware runs by its order, and Hono's own works unchanged, as does its client", async () => {
  const mark = (name, order) =>
    middleware({
      name,
      order,
      create: () => async (c, next) => (c.header("x-order", name, { append: true }), await next()),
    });
  const sources = [
    hello,
    mark("last"),
    mark("first", 1),
    middleware({ name: "cors", create: () => cors() }),
    middleware({ name: "auth", path: "/private/*", create: () => basicAuth({ username: "a", password: "b" }) }),
  ];
  await using app = await serve(sources, { properties: { "server.servlet.context-path": "/v1" } });
  const response = await hc("http://localhost/v1", { fetch: app.request }).hello.$get();
  assert.deepEqual([
    await response.text(),
    response.headers.get("x-order"),
    response.headers.get("access-control-allow-origin"),
  ], ["hi", "first, last", "*"]);
  assert.deepEqual([(await app.request("/hello")).status, (await app.request("/v1/private/x")).status], [404, 401]);
});

test("errors are JSON that leaks nothing, and both handlers can be replaced", async () => {
  const broken = routes({
    name: "broken",
    mount: (app) => app.get("/broken", () => Promise.reject(new Error("hunter2"))),
  });
  await using plain = await serve([broken]);
  const { timestamp, ...body } = await (await plain.request("/broken")).json();
  assert.deepEqual([body, isNaN(Date.parse(timestamp))], [{
    status: 500,
    error: "Internal Server Error",
    path: "/broken",
  }, false]);
  assert.equal(plain.logs.at(-1).fields.error.message, "hunter2");
  assert.equal((await (await plain.request("/nope")).json()).status, 404);

  await using custom = await serve([
    broken,
    web.errorHandler({ name: "e", create: () => (_, c) => c.text("sorry", 502) }),
    web.notFoundHandler({ name: "n", create: () => (c) => c.text("lost", 404) }),
  ]);
  assert.deepEqual([await text(custom.request("/broken")), await text(custom.request("/nope"))], ["sorry", "lost"]);
});

function scopedApp(log) {
  const session = bean({
    name: "session",
    scope: "request",
    needs: { c: currentRequest() },
    create: (
      { c },
      { onClose },
    ) => (onClose(() => log.push(`closed ${c.req.path}`)), { path: c.req.path, region: c.env?.REGION }),
  });
  const view = bean({ name: "view", scope: "request", needs: { session }, create: ({ session }) => session });
  const streams = new Map();
  const api = routes({
    name: "api",
    needs: { session: perRequest(session), view: perRequest(view) },
    mount: (app, { session, view }) =>
      app.get("/json", async (c) => c.json({ ...await session(c), isShared: await session(c) === await view(c) }))
        .get("/text", (c) => c.text("plain"))
        .use("/stream/slow", async (c, next) => (await session(c), log.push("slow"), await sleep(100), await next()))
        .get("/empty", async (c) => (await session(c), c.body(null, 204)))
        .get("/throw", async (c) => (await session(c), assert.fail("broken")))
        .get(
          "/stream/*",
          async (
            c,
          ) => (await session(c),
            c.body(
              new ReadableStream({
                start: (controller) => (streams.set(c.req.path, controller), controller.enqueue(new Uint8Array([65]))),
              }),
            )),
        ),
  });
  return { api, session, streams };
}

test("a request's beans are its own, and close when its body ends, fails or is cancelled", async () => {
  const log = [];
  const { api, streams } = scopedApp(log);
  await using app = await serve([api]);
  assert.deepEqual(await (await app.request("/json", {}, { REGION: "eu" })).json(), {
    path: "/json",
    region: "eu",
    isShared: true,
  });
  assert.match((await app.request("/text")).headers.get("content-type"), /^text\/plain/);
  await app.request("/empty");
  await text(app.request("/throw"));
  await app.request("/stream/head", { method: "HEAD" });
  assert.deepEqual(log.splice(0), ["closed /json", "closed /empty", "closed /throw", "closed /stream/head"]);

  const [ends, fails, cancelled] = await Promise.all(
    ["ends", "fails", "cancelled"].map((name) => app.request(`/stream/${name}`)),
  );
  const [ending, failing] = [ends.text(), fails.text()];
  await sleep(5);
  assert.deepEqual(log, []);
  streams.get("/stream/ends").close();
  assert.equal(await ending, "A");
  streams.get("/stream/fails").error(new Error("cut"));
  await assert.rejects(failing);
  await cancelled.body.cancel();
  assert.deepEqual(log, ["closed /stream/ends", "closed /stream/fails", "closed /stream/cancelled"]);
});

test("a request's beans close when a real client goes away, before or after the response begins", async () => {
  const log = [];
  await using context = await start({ sources: [scopedApp(log).api], env: LOOPBACK });
  const gone = new AbortController();
  await fetch(`http://127.0.0.1:${context.environment.get("local.server.port")}/stream/x`, { signal: gone.signal });
  assert.deepEqual(log, []);
  gone.abort();
  await until(() => log.length);
  const port = context.environment.get("local.server.port");
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  socket.write("GET /stream/slow HTTP/1.1\r\nHost: a\r\n\r\n");
  await until(() => log.length === 2);
  socket.destroy();
  await until(() => log.length === 3);
  assert.deepEqual(log, ["closed /stream/x", "slow", "closed /stream/slow"]);
});

test("a singleton that needs a request's bean is refused at validation", async () => {
  const { session } = scopedApp([]);
  const through = bean({ name: "through", scope: "prototype", needs: { session }, create() {} });
  for (const need of [session, through, provider(session), currentRequest()]) {
    await failure(
      { sources: bean({ name: "cache", lazy: true, needs: { need }, create() {} }) },
      "scope-mismatch",
      /the singleton "cache"/,
    );
  }
  await using context = await start({ sources: [session] });
  await assert.rejects(context.resolve(session), { code: "scope-mismatch" });
});

test("lazy routes make their beans on the first request: once, and again after a failure", async () => {
  let made = 0;
  const ready = gate();
  const heavy = bean({ name: "heavy", create: async () => ++made === 1 ? assert.fail("not yet") : await ready });
  const admin = lazyRoutes({
    name: "admin",
    path: "/admin/:tenant",
    needs: { heavy },
    mount: (app, { heavy }) =>
      app.get("/", (c) => c.text(`${heavy} ${c.get("user")} ${c.req.param("tenant")}`)).get(
        "/throw",
        () => assert.fail("inner"),
      ),
  });
  const auth = middleware({
    name: "auth",
    create: () => async (c, next) => (c.set("user", "ada"), c.header("x-seen", "1"), await next()),
  });
  const after = routes({ name: "after", mount: (app) => app.get("/admin/a/other", (c) => c.text("other")) });
  await using app = await serve([admin, auth, hello, after], { properties: { "server.base-path": "/v1" } });
  assert.deepEqual([await text(app.request("/v1/hello")), made], ["hi", 0]);
  assert.equal((await app.request("/v1/admin/a")).status, 500);
  const together = [app.request("/v1/admin/a"), app.request("/v1/admin/b")];
  ready.open("warm");
  assert.deepEqual([await Promise.all(together.map(text)), made], [["warm ada a", "warm ada b"], 2]);
  assert.equal((await together[0]).headers.get("x-seen"), "1");
  assert.equal(await text(app.request("/v1/admin/a/other")), "other");
  for (const [path, status] of [["throw", 500], ["nope", 404]]) {
    assert.equal((await (await app.request(`/v1/admin/a/${path}`)).json()).status, status);
  }
});

test("lazy routes import their module on the first request, and share the application's beans", async () => {
  let loads = 0;
  const log = [];
  const counter = bean({ name: "counter", create: () => ({ count: 0 }) });
  const module = {
    counter,
    api: scopedApp(log).api,
    count: routes({
      name: "count",
      needs: { counter },
      mount: (app, { counter }) => app.get("/count", (c) => c.json(++counter.count)),
    }),
  };
  const load = () => ++loads === 1 ? Promise.reject(new Error("offline")) : Promise.resolve(module);
  await using app = await serve([counter, lazyRoutes({ name: "more", path: "/more", load })]);
  assert.equal(loads, 0);
  assert.equal((await app.request("/more/count")).status, 500);
  await Promise.all([
    text(app.request("/more/count")),
    text(app.request("/more/count")),
    text(app.request("/more/json")),
  ]);
  assert.deepEqual([loads, app.get(counter).count, log, (await app.request("/count")).status], [2, 2, [
    "closed /more/json",
  ], 404]);
});

test("Server-Timing is on the cold request alone", async () => {
  await using app = await serve([hello, web.serverTiming()]);
  assert.match(
    (await app.request("/hello")).headers.get("server-timing"),
    /^vernal;desc="cold";dur=[\d.]+, .*vernal\.refresh;dur=[\d.]+/,
  );
  assert.equal((await app.request("/hello")).headers.get("server-timing"), null);
});
