import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import * as v from "valibot";
import { bean, beanProcessor, provider, settings, token } from "../mod.ts";
import { standIn, testApplication } from "../src/testing/mod.ts";
import { lazyRoutes, routes } from "../src/web/mod.ts";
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

test("a mock that answers every property, `then` too, stands in however it is reached", async () => {
  const db = bean({ name: "db", create: () => assert.fail("real") });
  const user = bean({ name: "user", needs: { db, later: provider(db) }, create: (needs) => needs });
  const mock = new Proxy({}, { get: () => () => 7 });
  const sources = [user, beanProcessor((made) => made)];
  await using app = await testApplication({ sources, cwd: folder() }, { sources: standIn(db, mock) });
  assert.ok(app.get(db) === mock && app.get(user).db === mock);
  assert.deepEqual([(await app.resolve(db)).count(), (await app.get(user).later()).count()], [7, 7]);
});

test("a stand-in takes the place of a bean that only a lazy module has", async () => {
  const mail = token("mail");
  const db = bean({ name: "db", create: () => assert.fail("real") });
  const module = {
    smtp: bean({ name: "smtp", provides: mail, create: () => assert.fail("real") }),
    api: routes({ name: "api", needs: { db, mail }, mount: (app, needs) => app.get("/", (c) => c.json(needs)) }),
  };
  const sources = lazyRoutes({ name: "admin", path: "/admin", load: () => Promise.resolve(module) });
  await using app = await testApplication({ sources, cwd: folder() }, { sources: [standIn(db, 1), standIn(mail, 2)] });
  assert.deepEqual(await (await app.request("/admin")).json(), { db: 1, mail: 2 });
});
