import assert from "node:assert/strict";
import { test } from "node:test";
import { bearerAuth } from "hono/bearer-auth";
import { actuator, healthIndicator } from "../src/actuator/mod.ts";
import { testApplication } from "../src/testing/mod.ts";
import { routes } from "../src/web/mod.ts";
import { failure, gate, isolated, start } from "./support/apps.ts";
import { certificate } from "./support/certificates.ts";
import { LOOPBACK } from "./support/processes.ts";
import { rawGet } from "./support/sockets.ts";

const IDS = ["health", "info", "startup", "conditions", "beans", "env", "loggers"];
const ALL = { "endpoints.web.exposure.include": "*" };
const db = healthIndicator({ name: "db", check: () => ({ status: "UP", details: { pool: 3 } }) });
const mail = healthIndicator({ name: "mail", check: () => false });

/** `management` holds the keys below that prefix. */
async function serve(management, { sources = [db, mail], guard, ...options } = {}) {
  const app = await testApplication(isolated({ sources: [actuator({ guard }), sources], ...options }), {
    properties: management && { management },
  });
  const call = async (path, init) => {
    const response = await app.request(path[0] === "/" ? path : `/actuator/${path}`, init);
    return [response.status, await response.json().catch(() => undefined)];
  };
  const statuses = (...paths) => Promise.all(paths.map(async (path) => (await call(path))[0]));
  const warnings = () => app.logs.filter(({ level }) => level === "warn").map(({ message }) => message).join("\n");
  return { ...app, call, statuses, warnings };
}

const refused = (management, pattern) =>
  failure({ sources: [actuator(), db], env: LOOPBACK, defaults: { management } }, "invalid-settings", pattern);

test("access is the endpoint's own, or the default, up to what is permitted, in both spellings", async () => {
  const cases = [
    [{ "endpoints.access.default": "none" }, {}, []],
    [{ "endpoints.access.default": "NONE", "endpoint.info.access": "read_only" }, {}, ["info"]],
    [{ "endpoints.enabled-by-default": false, "endpoint.env.enabled": true }, {}, ["env"]],
    [{ "endpoints.access.max-permitted": "none", "endpoint.env.access": "unrestricted" }, {}, []],
    [{ "endpoint.health.enabled": false, "endpoint.info.access": "none" }, {}, IDS.slice(2)],
    [{}, { MANAGEMENT_ENDPOINTS_ENABLEDBYDEFAULT: "false", MANAGEMENT_ENDPOINT_BEANS_ENABLED: "true" }, ["beans"]],
    [{}, { MANAGEMENT_ENDPOINTS_ENABLED_BY_DEFAULT: "false" }, []],
    [{}, { MANAGEMENT_ENDPOINTS_ACCESS_MAX_PERMITTED: "none" }, []],
  ];
  for (const [keys, env, open] of cases) {
    await using app = await serve({ ...ALL, ...keys }, { env });
    const statuses = await app.statuses(...IDS);
    assert.deepEqual(IDS.filter((_, index) => statuses[index] !== 404), open);
    assert.deepEqual(Object.keys((await app.call("/actuator"))[1]._links), ["self", ...open]);
    assert.doesNotMatch(app.warnings(), /no effect/);
  }
  await refused({ "endpoint.env": { access: "none", enabled: true } }, /env\.access .* and .*env\.enabled .* both set/);
  await refused({ endpoints: { "access.default": "none", "enabled-by-default": true } }, /both set/);
  await refused({ "endpoints.access.default": "closed" }, /one of none, read-only, unrestricted/);
});

test("read-only access refuses to set a level", async () => {
  for (const key of ["endpoint.loggers.access", "endpoints.access.default", "endpoints.access.max-permitted"]) {
    await using app = await serve({ ...ALL, [key]: "read-only" });
    const post = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: '{"configuredLevel":"TRACE"}',
    };
    assert.equal((await app.call("loggers/shop", post))[0], 405);
    assert.deepEqual(await app.call("loggers/shop"), [200, { effectiveLevel: "INFO" }]);
  }
});

test("keys and names that have no effect are warned of", async () => {
  await using app = await serve({
    "endpoint.env.acess": "none",
    "endpoints.web": { "exposure.exclude": ["evn"], "cors.allowed-origins": "*" },
    "endpoint.health.group.readiness.include": "db",
  });
  for (
    const pattern of [/env\.acess/, /cors\.allowed-origins/, /exclude .*"evn"/, /include .*leaves out readinessState/]
  ) {
    assert.match(app.warnings(), pattern);
  }
  assert.doesNotMatch(/no effect.*/.exec(app.warnings())[0], /exposure|group/);
});

test("paths can be mapped, at the root too, and the guard follows them", async () => {
  const sources = routes({ name: "own", mount: (app) => app.get("/", (c) => c.json("home")) });
  const guard = bearerAuth({ token: "open" });
  for (const basePath of ["", "/"]) {
    const web = { basePath, "path-mapping": { health: "healthcheck", env: "/inner/env/" } };
    await using app = await serve({ ...ALL, "endpoints.web": web }, { sources, guard });
    const paths = ["/healthcheck", "/healthcheck/liveness", "/health", "/inner/env", "/inner/env/a", "/env", "/"];
    assert.deepEqual(await app.statuses(...paths), [200, 200, 404, 401, 401, 404, 200]);
  }
  await using hidden = await serve({ "endpoints.web": { "base-path": "/manage/", "discovery.enabled": false } }, {
    sources,
  });
  assert.deepEqual(await hidden.statuses("/manage", "/manage/health"), [404, 200]);
  await refused({ ...ALL, "endpoints.web.path-mapping.env": "health" }, /gives env and health one path/);
});

test("a group has its own members, details, order, codes and path", async () => {
  const fatal = healthIndicator({ name: "disk", check: () => ({ status: "FATAL" }) });
  await using app = await serve({
    "endpoint.health": {
      "probes.add-additional-paths": true,
      status: { order: "fatal,down,up", "http-mapping": { fatal: 500, down: 503 } },
      group: {
        readiness: { exclude: "mail,disk" },
        store: { include: "db,ping", "show-details": "always", "additional-path": "server:/storez" },
        lenient: { include: "db,mail", "status.order": "up,down" },
        empty: { include: "db", exclude: "*" },
      },
    },
  }, {
    sources: [db, mail, fatal],
    env: {
      MANAGEMENT_ENDPOINT_HEALTH_GROUP_POST_INCLUDE: "mail",
      MANAGEMENT_ENDPOINT_HEALTH_GROUP_POST_STATUS_HTTP_MAPPING_DOWN: "418",
    },
  });
  const store = { status: "UP", components: { db: { status: "UP", details: { pool: 3 } }, ping: { status: "UP" } } };
  assert.deepEqual([await app.call("health/store"), await app.call("/storez")], [[200, store], [200, store]]);
  assert.deepEqual(await app.call("health/store/db"), [200, store.components.db]);
  assert.deepEqual(await app.call("health"), [500, { status: "FATAL" }]);
  assert.deepEqual(await app.statuses("health/lenient", "health/post", "/livez", "/readyz"), [200, 418, 200, 200]);
  assert.deepEqual(await app.statuses("health/store/mail", "health/lenient/db", "health/empty"), [404, 404, 404]);
  await app.publish({ type: "readiness", state: "refusing-traffic" });
  await app.publish({ type: "liveness", state: "broken" });
  assert.deepEqual(await app.statuses("/livez"), [503]);
  assert.doesNotMatch(app.warnings(), /no effect|readinessState/);
});

test("an unknown member is refused, unless that check is off, and an indicator can be switched off", async () => {
  await refused(
    { "endpoint.health.group.readiness.include": "readinessState,bd" },
    /readiness\.include \(defaults\).*"bd"/,
  );
  await refused({ "endpoint.health.group.a.exclude": ["bd"] }, /a\.exclude \(defaults\).*"bd"/);
  await refused({ "endpoint.health.group.a.additional-path": "/healthz" }, /additional-path/);
  await using app = await serve({
    "endpoint.health": { "validate-group-membership": false, "group.a.include": "db,bd" },
    "health.mail.enabled": false,
  });
  assert.deepEqual(await app.statuses("health", "health/a"), [200, 200]);
});

test("roles, which Vernal cannot check, authorize nobody", async () => {
  await using app = await serve({
    ...ALL,
    "endpoint.health": { "show-details": "when-authorized", roles: "admin" },
    "endpoint.env": { "show-values": "when-authorized", roles: "admin" },
  }, { guard: (_, next) => next(), defaults: { colour: "red" } });
  assert.deepEqual(await app.call("health"), [503, { status: "DOWN" }]);
  assert.equal((await app.call("env/colour"))[1].property.value, "******");
  assert.equal(app.warnings().match(/Nobody is authorized/g).length, 2);
});

test("no endpoint shows a secret, however its key is spelt", async () => {
  const keys = ["db.password", "db.to-ken", "aws.accessKeyId", "AWS_SECRET", "se_cret", "a[api.key]"];
  const names = ["plain", "stores[eu.orders]", "camelCase", "list[0]", "[a b]", "UPPER_CASE"];
  const lines = keys.flatMap((
    key,
    index,
  ) => [`${key}=hunter2`, `info.${names[index].replace(" ", "\\ ")}=x\${${key}}`]);
  const more = ["info.team=core", "info.signingKeyPem=hunter2", "info.fallback=${DB_CREDENTIAL:hunter2}"];
  more.push(
    "info.oracle=jdbc:oracle:thin:scott/hunter2@db:1521/shop",
    "info.mysql=shop:hunter2@tcp(db)/shop",
    "info.flags=--password hunter2",
    "info.contact=mailto:core@example.com",
  );
  const details = { pool: 3, url: new URL("postgres://me:hunter2@db"), login: [{ apiKey: "hunter2" }] };
  await using app = await serve(
    { ...ALL, endpoint: { "env.show-values": "always", "health.show-details": "always" } },
    {
      sources: healthIndicator({ name: "db", check: () => ({ status: "UP", details }) }),
      files: { "application.properties": [...lines, ...more].join("\n") },
      env: { INFO_FROM_VARIABLE: "${db.password}" },
    },
  );
  app.startup.measure("migrate", () => {}, { password: "hunter2" });
  for (const id of [...IDS, "env/db.token"]) assert.doesNotMatch(JSON.stringify(await app.call(id)), /hunter2/, id);
  const [[, info], [, health]] = [await app.call("info"), await app.call("health/db")];
  assert.deepEqual([info.team, info.stores, health.details.pool], ["core", { "eu.orders": "******" }, 3]);
  assert.equal(info.contact, "mailto:core@example.com");

  await using silent = await serve({ ...ALL, "info.env.enabled": false }, { defaults: { "info.team": "core" } });
  assert.deepEqual(await silent.call("info"), [200, {}]);
});

test("a management port has the endpoints alone, inherits TLS, and answers while the application drains", async () => {
  const { cert, key } = certificate();
  const [entered, mayAnswer] = [gate(), gate()];
  const api = routes({
    name: "api",
    mount: (app) => app.get("/slow", async (c) => (entered.open(), await mayAnswer, c.text(""))),
  });
  const serving = (management) => ({
    sources: [actuator({ guard: bearerAuth({ token: "open" }) }), api],
    env: { ...LOOPBACK, MANAGEMENT_SERVER_PORT: "0", MANAGEMENT_SERVER_ADDRESS: "127.0.0.1" },
    defaults: {
      "server.ssl": { certificate: cert, "certificate-private-key": key },
      management: { ...ALL, ...management },
    },
  });
  const status = async ({ environment }, server, path, tls = { ca: cert }) =>
    (await rawGet(environment.get(`local.${server}.port`), { path, tls })).slice(9, 12);

  await using app = await start(
    serving({ "server.base-path": "/m", "endpoint.health.probes.add-additional-paths": true }),
  );
  const paths = ["/m/actuator/health", "/m/actuator/env", "/actuator/health", "/readyz"];
  const statuses = (server) => Promise.all(paths.map((path) => status(app, server, path)));
  assert.deepEqual(await statuses("management"), ["200", "401", "404", "404"]);
  assert.deepEqual(await statuses("server"), ["404", "404", "404", "200"]);
  const slow = status(app, "server", "/slow");
  await entered;
  const closing = app.close();
  const whileDraining = await status(app, "management", "/m/actuator/health/readiness");
  mayAnswer.open();
  await closing;
  assert.deepEqual([whileDraining, await slow, await status(app, "management", paths[0])], ["503", "200", ""]);

  await using plain = await start(serving({ "server.ssl.enabled": false }));
  assert.equal(await status(plain, "management", "/actuator/health", null), "200");
});

test("with no port of their own to be had, the endpoints are never left on the public one", async () => {
  for (const port of [-1, 9001]) {
    await using app = await serve({ "server.port": port }, { sources: [] });
    assert.deepEqual([await app.statuses("health"), /not served/.test(app.warnings())], [[404], port > 0]);
  }
  await using same = await serve({ "server.port": 8080 }, { sources: [] });
  assert.deepEqual(await same.statuses("health"), [200]);
  await refused({ "server.address": "127.0.0.1" }, /management\.server\.address .*needs a management port/);
  await refused({ "server.ssl.certificate": "a.pem" }, /ssl\.certificate .*needs a management port/);
  await refused(
    { server: { port: 0, address: "127.0.0.1", "ssl.key-store": "a.p12" } },
    /management\.server\.ssl\.key-store/,
  );
});
