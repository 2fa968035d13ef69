// The test kit, messages and telemetry.
import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import * as v from "valibot";
import { bean, settings, token } from "../mod.ts";
import { messageSource } from "../src/application/messages.ts";
import { openTelemetry, performanceMeasures } from "../src/application/telemetry.ts";
import { standIn, testApplication } from "../src/testing/mod.ts";
import { routes } from "../src/web/mod.ts";
import { start } from "./support/apps.ts";
import { folder } from "./support/files.ts";

test("a test application sees nothing of the process, and many run at once", async () => {
  const config = settings("app", v.object({ id: v.number() }));
  const api = routes({
    name: "api",
    needs: { config },
    mount: (app, { config }) => app.get("/", (c) => c.json(config.id)),
  });
  const cwd = folder({ ".env": "LEAK=1", "application.yaml": "app.id: -1\nvernal.main.web-application-type: server" });
  const listeners = process.listenerCount("SIGTERM");
  await Promise.all(Array.from({ length: 20 }, async (_, id) => {
    await using app = await testApplication({ sources: [api], cwd }, { properties: { app: { id } } });
    assert.equal(await (await app.request("/")).json(), id);
    assert.deepEqual([["path", "leak", "local.server.port"].map((key) => app.environment.get(key)), app.args.raw], [[
      undefined,
      undefined,
      undefined,
    ], []]);
    assert.equal(process.listenerCount("SIGTERM"), listeners);
  }));
});

test("a stand-in takes a bean's place, and what only the original needed is not required", async () => {
  const [mail, clock] = [token("mail"), token("clock")];
  const db = bean({
    name: "db",
    needs: { config: settings("db", v.object({ url: v.string() })) },
    create: () => assert.fail("real"),
  });
  const limits = settings("limits", v.object({ max: v.number() }));
  const service = bean({ name: "service", needs: { db, mail, clock, limits }, create: (needs) => needs });
  const sources = [service, bean({ name: "smtp", provides: mail, create: () => assert.fail("real") })];
  const options = { sources, cwd: folder() };
  await using app = await testApplication(options, {
    sources: [standIn(db, "db"), standIn(mail, "mail"), standIn(clock, "clock"), standIn(limits, { max: 1 })],
  });
  assert.deepEqual(app.get(service), { db: "db", mail: "mail", clock: "clock", limits: { max: 1 } });
  await assert.rejects(
    testApplication({ cwd: folder() }, { sources: standIn(db, "db") }),
    /no bean "db" to stand in for/,
  );
});

test("messages fall back by locale and take arguments", async () => {
  const files = {
    "messages.properties": "hello=Hello, {0} and {1}\nplain=it's {0}\nquoted=it''s '{0}' {name}",
    "messages_de.properties": "hello=Grüß dich, {0}\ntotal={0} Euro",
    "messages_de_CH.properties": "hello=Grüezi, {0}",
  };
  const source = messageSource();
  await using context = await start({ files, sources: [source] });
  const { get } = context.get(source);
  assert.deepEqual(["de-CH", "de_AT", "fr", "../x"].map((locale) => get("hello", { locale, args: ["{1}", "B"] })), [
    "Grüezi, {1}",
    "Grüß dich, {1}",
    "Hello, {1} and B",
    "Hello, {1} and B",
  ]);
  assert.deepEqual([
    get("total", { locale: "de", args: [1234.5] }),
    get("plain"),
    get("quoted", { args: { name: "x" } }),
  ], ["1.234,5 Euro", "it's {0}", "it's {0} x"]);
  assert.equal(get("absent", { fallback: "{0}!", args: ["a"] }), "a!");
  assert.throws(() => get("absent", { locale: "de" }), { code: "missing-message" });
});

test("steps become performance measures and spans", async () => {
  const spans = [];
  const tracer = {
    startSpan(name, { startTime }, parent) {
      const span = { name, startTime, parent, end: (time) => span.endTime = time };
      spans.push(span);
      return span;
    },
  };
  const sources = [
    bean({ name: "measured", create() {} }),
    performanceMeasures(),
    openTelemetry({ tracer, parentOf: (span) => span }),
  ];
  await using context = await start({ sources });
  const step = context.startup.steps.find(({ name }) => name === "measured");
  assert.ok(Math.abs(performance.getEntriesByName("vernal:measured")[0].duration - step.duration) < 0.01);
  const span = spans.find(({ name }) => name === "measured");
  assert.deepEqual([span.parent.name, span.parent.parent.name, span.startTime], [
    "refresh",
    "vernal.start",
    context.startup.startTime + step.start,
  ]);
  assert.ok(spans.every(({ startTime, endTime }) => endTime >= startTime));
});
