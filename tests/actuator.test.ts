import assert from "node:assert/strict";
import { test } from "node:test";
import { bearerAuth } from "hono/bearer-auth";
import { autoConfiguration, bean, onProfile } from "../mod.ts";
import { actuator, healthIndicator } from "../src/actuator/mod.ts";
import { testApplication } from "../src/testing/mod.ts";
import { isolated } from "./support/apps.ts";

const ALL = { "management.endpoints.web.exposure.include": "*" };
const IDS = ["info", "startup", "conditions", "beans", "env", "loggers"];

async function serve(sources, properties, options) {
  const app = await testApplication(isolated({ name: "shop", sources, ...options }), { properties });
  const call = async (path, init) => {
    const response = await app.request(`/actuator/${path}`, init);
    return [response.status, await response.json().catch(() => undefined)];
  };
  return { ...app, call, body: async (path) => (await call(path))[1] };
}

test("by default only health is exposed, without details", async () => {
  await using app = await serve([
    actuator(),
    healthIndicator({ name: "db", check: () => ({ status: "UP", details: { host: "x" } }) }),
  ]);
  for (const path of ["health", "health/liveness", "health/readiness"]) {
    assert.deepEqual(await app.call(path), [200, { status: "UP" }]);
  }
  for (const path of [...IDS, "health/db"]) assert.equal((await app.call(path))[0], 404, path);
  await app.publish({ type: "liveness", state: "broken" });
  assert.deepEqual(await app.call("health/liveness"), [503, { status: "DOWN" }]);
});

test("an indicator that fails or hangs is down, and leaves the probes alone unless grouped", async () => {
  let signal;
  const sources = [
    actuator(),
    healthIndicator({ name: "fine", check() {} }),
    healthIndicator({ name: "db", check: () => Promise.reject(new Error("postgres://me:hunter2@db is away")) }),
    healthIndicator({ name: "slow", check: (_, tools) => new Promise(() => signal = tools.signal) }),
  ];
  await using app = await serve(sources, {
    "management.endpoint.health": {
      "show-details": "ALWAYS",
      timeout: "10ms",
      "probes.enabled": true,
      "group.readiness.include": "readinessState,db",
    },
  });
  const [status, { components, groups }] = await app.call("health");
  assert.deepEqual([status, groups, signal.aborted], [503, ["liveness", "readiness"], true]);
  assert.deepEqual([components.fine, components.db, components.slow], [{ status: "UP" }, {
    status: "DOWN",
    details: { error: "******" },
  }, { status: "DOWN", details: { error: "No answer in 10 ms" } }]);
  assert.deepEqual([
    (await app.call("health/liveness"))[0],
    (await app.call("health/readiness"))[0],
    await app.call("health/fine"),
  ], [200, 503, [200, { status: "UP" }]]);
});

test("env masks every value unless told, and secrets even then", async () => {
  const options = {
    files: {
      "application.yaml": "a: plain\ndb.password: hunter2\nurl: x/${db.password}\ninfo: {team: core, api-key: hunter2}",
    },
  };
  await using masked = await serve([actuator()], ALL, options);
  const { properties } = (await masked.body("env")).propertySources.find(({ name }) => name === "application.yaml");
  assert.deepEqual(properties.a, { value: "******", origin: "application.yaml:1" });
  assert.deepEqual(await masked.body("info"), { team: "core", "api-key": "******" });

  await using shown = await serve([actuator()], { ...ALL, "management.endpoint.env.show-values": "always" }, options);
  assert.deepEqual((await shown.body("env/a")).property, { source: "application.yaml", value: "plain" });
  assert.doesNotMatch(JSON.stringify(await shown.body("env")), /hunter2/);
  assert.equal((await shown.call("env/absent"))[0], 404);
});

test("startup, beans and conditions have Spring Boot's shapes", async () => {
  const service = bean({ name: "service", needs: { db: bean({ name: "db", create() {} }) }, create() {} });
  const groups = [
    autoConfiguration({ name: "on", when: onProfile("default") }),
    autoConfiguration({ name: "off", when: onProfile("x") }),
    autoConfiguration({ name: "plain" }),
    autoConfiguration({ name: "out" }),
  ];
  await using app = await serve([actuator(), service, groups], { ...ALL, "vernal.autoconfigure.exclude": "out" });
  const { events } = (await app.body("startup")).timeline;
  const named = (name) => events.find(({ startupStep }) => startupStep.name === name);
  assert.equal(named("db").startupStep.parentId, named("refresh").startupStep.id);
  assert.match(named("db").duration, /^PT[\d.]+S$/);
  assert.deepEqual((await app.body("beans")).contexts.shop.beans.service.dependencies, ["db"]);
  assert.deepEqual((await app.body("conditions")).contexts.shop, {
    positiveMatches: { on: [{ condition: "onProfile(default)", message: "the profiles are [default]" }] },
    negativeMatches: {
      off: { notMatched: [{ condition: "onProfile(x)", message: "the profiles are [default]" }], matched: [] },
    },
    exclusions: ["out"],
    unconditionalClasses: ["plain"],
  });
});

test("loggers can be read, set and reset", async () => {
  await using app = await serve([actuator()], ALL);
  const set = async (body, type = "application/json") =>
    (await app.call("loggers/shop", { method: "POST", headers: { "content-type": type }, body }))[0];
  assert.equal(await set('{"configuredLevel":"DEBUG"}'), 204);
  app.logger("shop.db").debug("now heard");
  assert.equal(app.logs.at(-1).message, "now heard");
  const { loggers } = await app.body("loggers");
  assert.deepEqual([loggers.ROOT, loggers["shop.db"]], [{ configuredLevel: "INFO", effectiveLevel: "INFO" }, {
    effectiveLevel: "DEBUG",
  }]);
  assert.deepEqual([
    await set('{"configuredLevel":"LOUD"}'),
    await set("{"),
    await set("{}", "text/plain"),
    await set("{}"),
  ], [400, 400, 415, 204]);
  assert.deepEqual(await app.body("loggers/shop"), { effectiveLevel: "INFO" });
});

test("a guard covers every endpoint but health, where it decides who sees details", async () => {
  const middleware = bearerAuth({ token: "open" });
  for (const guard of [middleware, bean({ name: "guard", create: () => middleware })]) {
    await using app = await serve([actuator({ guard })], {
      ...ALL,
      "management.endpoints.web.exposure.exclude": "beans",
      "management.endpoint.health.show-details": "when-authorized",
    });
    const authorized = { headers: { authorization: "Bearer open" } };
    for (const id of [...IDS, "loggers/x"]) {
      assert.deepEqual(
        [(await app.call(id))[0], (await app.call(id, authorized))[0]],
        id === "beans" ? [404, 404] : [401, 200],
        id,
      );
    }
    assert.deepEqual(await app.call("health"), [200, { status: "UP" }]);
    assert.ok((await app.call("health", authorized))[1].components);
    assert.equal(
      (await (await app.request("/actuator", authorized)).json())._links.env.href,
      "http://localhost/actuator/env",
    );
  }
});
