import assert from "node:assert/strict";
import { test } from "node:test";
import { autoConfiguration, bean, beanProcessor, configuration, event, initializer, listener, runner } from "../mod.ts";
import { actuator, healthIndicator } from "../src/actuator/mod.ts";
import { testApplication } from "../src/testing/mod.ts";
import { errorHandler, lazyRoutes, middleware, routes } from "../src/web/mod.ts";
import { gate, isolated, until } from "./support/apps.ts";

const serve = (sources, options) => testApplication(isolated({ sources }), options);
const page = (name, needs) => routes({ name, needs, mount: (app) => app.get("/", (c) => c.text(name)) });
const group = (name, module) => lazyRoutes({ name, path: `/${name}`, load: () => Promise.resolve(module) });
const status = async (app, path) => (await app.request(path)).status;
const resource = (log, name, options) =>
  bean({
    name,
    ...options,
    create: (_, { onClose }) => (log.push(`open ${name}`), onClose(() => log.push(`close ${name}`))),
  });

test("a failed load leaves no bean, listener or processor behind, and closes what it made", async () => {
  const [log, ping] = [[], event("ping")];
  let isDown = true;
  const cache = resource(log, "cache");
  const module = {
    api: page("api", { cache, db: bean({ name: "db", create: () => isDown && assert.fail("down") }) }),
    more: configuration({ name: "more", sources: listener(ping, () => log.push("heard")) }),
    processor: beanProcessor((_, { name }) => void (name === "other" && log.push("processed"))),
  };
  const other = bean({ name: "other", scope: "prototype", create() {} });
  await using app = await serve([group("admin", module), other]);
  const poke = async () => (await app.publish(ping({})), await app.resolve(other), log.splice(0));
  assert.deepEqual([await status(app, "/admin"), await poke()], [500, ["open cache", "close cache"]]);
  await assert.rejects(app.resolve(cache), { code: "missing-bean" });
  isDown = false;
  assert.deepEqual([await status(app, "/admin"), await poke()], [200, ["open cache", "heard", "processed"]]);
});

test("a bean that two modules need survives the failure of the one that brought it", async () => {
  const [log, failing] = [[], gate()];
  const db = resource(log, "db", { needs: { pool: resource(log, "pool") } });
  const broken = bean({ name: "broken", create: () => failing.then(() => assert.fail("down")) });
  await using app = await serve([
    group("a", { api: page("aPage", { db, broken }) }),
    group("b", { api: page("bPage", { db }) }),
  ]);
  const first = status(app, "/a");
  await until(() => log.length);
  assert.equal(await status(app, "/b"), 200);
  failing.open();
  assert.deepEqual([await first, log], [500, ["open pool", "open db"]]);
});

test("two groups that share a module's guard both have it", async () => {
  const auth = middleware({ name: "auth", create: () => (c) => c.text("Who?", 401) });
  const security = configuration({ name: "security", sources: auth });
  await using app = await serve(["a", "b"].map((name) => group(name, { security, api: page(`${name}Page`) })));
  assert.deepEqual([await status(app, "/a"), await status(app, "/b")], [401, 401]);
});

test("a module's listed beans are made with it, its lazy ones wait, and its background ones follow", async () => {
  const log = [];
  const beans = [
    resource(log, "lazy", { lazy: true }),
    resource(log, "later", { background: true }),
    resource(log, "listed"),
  ];
  await using app = await serve(group("admin", { beans, api: page("api") }));
  assert.deepEqual([log.length, await status(app, "/admin")], [0, 200]);
  await until(() => log.length === 2);
  assert.deepEqual(log, ["open listed", "open later"]);
});

test("what comes too late in a module is refused or warned of", async () => {
  const late = [
    errorHandler({ name: "sorry", create: () => assert.fail }),
    healthIndicator({ name: "db", check() {} }),
    runner({ name: "job", run: assert.fail }),
  ];
  const refused = { api: page("other"), first: initializer(assert.fail) };
  await using app = await serve([actuator(), group("a", { api: page("api"), late }), group("b", refused)]);
  assert.deepEqual([await status(app, "/a"), await status(app, "/b")], [200, 500]);
  const warned = app.logs.filter(({ level }) => level === "warn").map(({ message }) => message.split(" in ")[0]);
  assert.deepEqual(warned, ['"sorry"', '"dbHealthIndicator"', '"job"']);
  assert.match(app.logs.at(-1).fields.error.message, /initializer in the lazy routes "b" comes too late/);
});

test("a listener that comes after its moment is warned of, unless the application lists it too", async () => {
  const [listed, heard] = [listener("ready", () => {}), []];
  const module = {
    api: page("api"),
    listed,
    ready: listener("ready", assert.fail),
    closed: listener("closed", () => {}),
  };
  const sources = [listener("contextLoaded", assert.fail), listener("ready", () => heard.push("ready"))];
  await using app = await serve([listed, configuration({ name: "own", sources }), group("a", module)]);
  assert.deepEqual([await status(app, "/a"), heard], [200, ["ready"]]);
  const warned = app.logs.filter(({ level }) => level === "warn").map(({ message }) =>
    message.split(" comes too late")[0]
  );
  assert.deepEqual(warned, [
    'The listener of "contextLoaded" in the configuration "own"',
    'The listener of "ready" in the lazy routes "a"',
  ]);
});

test("a failed load is logged once, whether its request meets the failure or a guard answers first", async () => {
  const broken = lazyRoutes({ name: "broken", path: "/broken", load: () => Promise.reject(new Error("offline")) });
  for (const [guards, expected] of [[[], 500], [guard("auth", 401), 401]]) {
    await using app = await serve([guards, broken]);
    assert.equal(await status(app, "/broken"), expected);
    const errors = app.logs.filter(({ level }) => level === "error");
    assert.deepEqual(errors.map(({ fields }) => fields.error.message), ["offline"]);
  }
});

test("a module's bean that fails the start is reported as any bean is", async () => {
  const module = { boom: bean({ name: "boom", create: () => Promise.reject(new Error("offline")) }) };
  const properties = { "vernal.main.lazy-routes": "eager" };
  await assert.rejects(serve(group("a", module), { properties }), {
    code: "bean-failed",
    message: /boom failed: offline/,
  });
});

test("lazy groups load at start where that is free, and a key forces either way", async () => {
  const loadedWith = async (options) => {
    const log = [];
    const inner = group("inner", { api: page("innerPage", { db: resource(log, "db") }) });
    await using app = await serve(group("outer", { inner }), options);
    const isLoaded = log.length > 0;
    assert.deepEqual([await status(app, "/outer/inner"), log], [200, ["open db"]]);
    return isLoaded;
  };
  const on = (type, mode) =>
    loadedWith({ env: { AWS_LAMBDA_INITIALIZATION_TYPE: type, VERNAL_MAIN_LAZY_ROUTES: mode } });
  assert.deepEqual(
    [await on(), await on("on-demand"), await on("provisioned-concurrency"), await on("snap-start")],
    [false, false, true, true],
  );
  assert.deepEqual([await on("on-demand", "eager"), await on("snap-start", "lazy")], [true, false]);
});

test("a group that cannot load at start stops the start only if the key demanded it", async () => {
  const broken = lazyRoutes({ name: "broken", path: "/broken", load: () => Promise.reject(new Error("offline")) });
  await assert.rejects(serve(broken, { properties: { "vernal.main.lazy-routes": "eager" } }), /offline/);
  await using app = await serve(broken, { env: { AWS_LAMBDA_INITIALIZATION_TYPE: "provisioned-concurrency" } });
  assert.match(app.logs.find(({ level }) => level === "warn").message, /"broken" could not be loaded at start/);
});

const guard = (name, code) => middleware({ name, create: () => (c) => c.text("No", code) });

test("each group keeps its own guard when two have one name, whichever loads first", async () => {
  for (const paths of [["/a", "/b"], ["/b", "/a"]]) {
    await using app = await serve([
      group("a", {
        api: page("aPage"),
        security: autoConfiguration({ name: "security", sources: guard("auth", 401) }),
      }),
      group("b", { api: page("bPage"), auth: guard("auth", 403) }),
    ]);
    await Promise.all(paths.map((path) => status(app, path)));
    assert.deepEqual([await status(app, "/a"), await status(app, "/b")], [401, 403]);
  }
});

test("a guard that is only needed applies, in each group that reaches it", async () => {
  const api = page("api", { auth: guard("auth", 401) });
  await using app = await serve([group("a", { api }), group("b", { api })]);
  assert.deepEqual([await status(app, "/a"), await status(app, "/b")], [401, 401]);
});

test("what the application has mounted is not mounted again under a group that shares it", async () => {
  let calls = 0;
  const count = middleware({ name: "count", create: () => (_, next) => (calls++, next()) });
  const keys = routes({ name: "keys", mount: (app) => app.get("/keys", (c) => c.text("secret")) });
  const shared = configuration({ name: "shared", sources: keys });
  await using app = await serve([shared, count, group("shop", { shared, count, api: page("api") })]);
  assert.deepEqual([await status(app, "/shop"), calls, await status(app, "/shop/keys")], [200, 1, 404]);
});

test("a module's hooks wait until its beans all exist, and start by phase", async () => {
  const log = [];
  const service = (name, phase) =>
    bean({
      name,
      create(_, { onSingletonsReady, onStart }) {
        log.push(`create ${name}`);
        onSingletonsReady(() => log.push(`ready ${name}`));
        onStart(() => log.push(`start ${name}`), { phase });
      },
    });
  await using app = await serve(
    group("admin", { beans: [service("late", 10), service("early", 0)], api: page("api") }),
  );
  assert.equal(await status(app, "/admin"), 200);
  assert.equal(log.join(), "create late,create early,ready late,ready early,start early,start late");
});

test("a route that comes before a group does not wait for it", async () => {
  const health = routes({ name: "health", mount: (app) => app.get("/health", (c) => c.text("up")) });
  await using app = await serve([health, lazyRoutes({ name: "rest", path: "/", load: assert.fail })]);
  assert.deepEqual([await status(app, "/health"), app.startup.steps.some(({ tags }) => tags.kind === "import")], [
    200,
    false,
  ]);
});

test("a group's path may end in a wildcard, and one with both load and mount is refused", async () => {
  await using app = await serve(
    lazyRoutes({ name: "a", path: "/a/*", load: () => Promise.resolve({ api: page("api") }) }),
  );
  assert.equal(await status(app, "/a"), 200);
  const both = lazyRoutes({ name: "both", path: "/b", load: assert.fail, mount: assert.fail });
  await assert.rejects(serve(both), { code: "invalid-source", message: /"both" have both load and mount/ });
});
