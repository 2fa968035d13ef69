import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import {
  bean,
  environmentPostProcessor,
  exceptionReporter,
  failureAnalyzer,
  initializer,
  settings,
  StartupError,
  token,
} from "../mod.ts";
import { failure, gate, seeded, sleep, start, until } from "./support/apps.ts";

const never = () => assert.fail("no bean should be made");

test("a missing bean names who needed it, before any bean is made", async () => {
  const logs = [];
  const repo = bean({ name: "repo", needs: { db: token("db") }, create: never });
  const sources = [bean({ name: "early", create: never }), bean({ name: "api", needs: { repo }, create: never })];
  const error = await failure(
    { sources, logs, env: { LOGGING_LEVEL_ROOT: "off" } },
    "missing-bean",
    /"db", needed by "repo", needed by "api"/,
  );
  assert.ok(error instanceof StartupError);
  assert.equal(error.exitCode, 1);
  assert.equal(logs.length, 1);
  assert.match(logs[0].fields.detail, /Description:\n\nNo bean[^]*Action:\n\nAdd a bean/);
});

test("an ambiguous bean lists the candidates", async () => {
  const db = token("db");
  const sources = [
    ...["a", "b"].map((name) => bean({ name, provides: db, create: never })),
    bean({ name: "user", needs: { db }, create: never }),
  ];
  await failure({ sources }, "ambiguous-bean", /needed by "user":\n {2}- "a".*\n {2}- "b"/);
});

test("a duplicate name says where each was registered", async () => {
  const user = bean({ name: "user", needs: { db: bean({ name: "db", create: never }) }, create: never });
  await failure(
    { sources: [bean({ name: "db", create: never }), user] },
    "duplicate-bean",
    /application's sources.*needs of "user"/,
  );
});

test("a cycle is drawn", async () => {
  const ring = (name, next) => bean({ name, provides: token(name), needs: { next: token(next) }, create: never });
  await failure({ sources: [ring("in", "a"), ring("a", "b"), ring("b", "a")] }, "bean-cycle", /┌─▶ a\n│ +↓\n│ +b\n└/);
});

test("invalid settings are reported all at once, each with its origin, and no secret", async () => {
  const db = settings("db", v.object({ url: v.string(), port: v.number(), password: v.pipe(v.string(), v.email()) }));
  const mail = settings("mail", v.object({ retries: v.pipe(v.number(), v.maxValue(5)) }));
  const files = { "application.yaml": "db:\n  ulr: x\n  port: 80a\n  password: hunter2\n" };
  const error = await failure(
    { sources: [bean({ name: "first", create: never }), db, mail], files, env: { MAIL_RETRIES: "9" } },
    "invalid-settings",
    /Cannot bind "db.port": "80a" is not a number \(application.yaml:3\)/,
    /"db.url": it is not set; is "db.ulr" a misspelling of it\? \(application.yaml:2\)/,
    /"db.password": \*+ is not valid.*\(application.yaml:4\)/,
    /"mail.retries": "9" is not valid: .*<=5.*\(variable MAIL_RETRIES\)/,
  );
  assert.doesNotMatch(`${error.stack}${error.cause.stack}`, /hunter2/);
});

test("what is not a source is refused with its place", async () => {
  await failure({ sources: [[undefined]] }, "invalid-source", /sources\[.*is not a source/);
  await failure(
    { sources: [bean({ name: "a", needs: { b: undefined }, create: never })] },
    "invalid-source",
    /need "b" of "a"/,
  );
  await failure({ sources: [bean({ create: never })] }, "invalid-source", /lacks a name/);
  await failure(
    { sources: initializer((context) => context.register(environmentPostProcessor(never))) },
    "invalid-source",
    /too late/,
  );
});

test("a timeout aborts the signal, names the innermost pending step, and rolls back", async () => {
  const log = [];
  const first = bean({ name: "first", create: (_, { onClose }) => onClose(() => log.push("released")) });
  const db = bean({
    name: "db",
    needs: { first },
    create(_, { signal, step }) {
      signal.addEventListener("abort", () => log.push(signal.reason.code));
      return step.measure("handshake", () => new Promise(() => {}));
    },
  });
  const sources = [bean({ name: "api", needs: { db }, create: never })];
  await failure(
    { sources, args: ["--vernal.main.startup-timeout=50ms"] },
    "startup-timeout",
    /refresh > db > handshake \(needed by "api"\)/,
  );
  assert.deepEqual(log, ["startup-timeout", "released"]);
});

test("the timeout covers post-processors, and what comes after one never runs", async () => {
  const late = gate();
  let ranOn = false;
  const sources = [environmentPostProcessor(() => late), environmentPostProcessor(() => ranOn = true)];
  await failure(
    { sources, env: { VERNAL_MAIN_STARTUP_TIMEOUT: "20" } },
    "startup-timeout",
    /environmentPostProcessor/,
  );
  late.open();
  await sleep(5);
  assert.equal(ranOn, false);
});

test("a bean that outlives the rollback still has its resource released, and a late start is stopped", async () => {
  const [late, log] = [gate(), []];
  const defaults = { "vernal.main": { "startup-timeout": "20ms", "rollback-timeout": "10ms" } };
  await failure({
    defaults,
    sources: bean({ name: "a", create: async (_, { onClose }) => (await late, onClose(() => log.push("closed"))) }),
  }, "startup-timeout");
  await failure(
    {
      defaults,
      sources: bean({
        name: "b",
        create: (_, { onStart, onStop }) => (onStart(() => late), onStop(() => log.push("stopped"))),
      }),
    },
    "startup-timeout",
    /start b/,
  );
  late.open();
  await until(() => log.length === 2);
  assert.deepEqual(log.sort(), ["closed", "stopped"]);
});

test("the caller's signal calls off a start", async () => {
  const controller = new AbortController();
  const slow = bean({
    name: "slow",
    create: (_, { signal }) => new Promise((resolve) => (signal.onabort = resolve, controller.abort())),
  });
  await failure({ sources: [slow], signal: controller.signal }, "aborted");
  await failure({ sources: [bean({ name: "a", create: never })], signal: AbortSignal.abort() }, "aborted");
});

test("anything can be thrown", async () => {
  for (
    const thrown of ["text", 42, null, undefined, Symbol("s"), Object.create(null), { message: "plain", exitCode: 3 }]
  ) {
    const error = await failure(
      { sources: bean({ name: "a", create: () => Promise.reject(thrown) }) },
      "bean-failed",
      /refresh > a failed/,
    );
    assert.equal(error.cause, thrown);
    assert.equal(error.exitCode, thrown?.exitCode ?? 1);
  }
});

test("analyzers see the causes, and one that throws hides nothing", async () => {
  const [reports, logs] = [[], []];
  const sources = [
    bean({ name: "a", create: () => Promise.reject(new Error("outer", { cause: new RangeError("inner") })) }),
    failureAnalyzer(() => Promise.reject(new Error("analyzer")), { order: 1 }),
    failureAnalyzer((error) =>
      error instanceof RangeError ? { description: "Too far", action: "Come back" } : undefined
    ),
    exceptionReporter(({ message, action }) => void reports.push([message, action])),
  ];
  const error = await failure({ sources, logs }, "bean-failed");
  assert.equal(error.cause.message, "outer");
  assert.deepEqual(reports, [["Too far", "Come back"]]);
  assert.match(logs.at(-1).fields.detail, /Too far[^]*Come back/);
});

test("over random graphs, delays and failures, each resource is released once, dependents first", async () => {
  for (let seed = 0; seed < 150; seed++) {
    const { below, pick } = seeded(seed);
    const size = 2 + below(14);
    const [failing, when] = [below(size + 2), pick(["before", "between", "after", "start"])];
    const [acquired, released, definitions] = [[], [], []];
    const pause = async (ticks) => {
      if (ticks > 4) await sleep(ticks - 4);
      while (ticks--) await null;
    };
    for (let index = 0; index < size; index++) {
      const needs = Object.fromEntries(
        definitions.filter(() => below(4) === 0).map((definition) => [definition.name, definition]),
      );
      const [isAsync, delays] = [below(3) > 0, [below(7), below(7), below(6)]];
      const steps = ({ onClose, onStart }) => {
        const failAt = (moment) => index === failing && when === moment && assert.fail("injected");
        const acquire = (id) => {
          acquired.push(id);
          onClose(async () => (released.push(`${id} begins`), await pause(delays[2]), released.push(id)));
        };
        return [
          () => (failAt("before"), acquire(`${index}a`)),
          () => (failAt("between"), acquire(`${index}b`), failAt("after"), onStart(() => failAt("start"))),
        ];
      };
      const create = isAsync
        ? async (_, tools) => {
          for (const [at, step] of steps(tools).entries()) await pause(delays[at]), step();
        }
        : (_, tools) => steps(tools).forEach((step) => step());
      definitions.push(bean({ name: `${index}`, needs, create }));
    }
    const sources = definitions.map((definition) => [below(100), definition]).sort(([a], [b]) => a - b).map((
      [, definition],
    ) => definition);
    if (failing < size) await failure({ sources }, undefined, /injected/);
    else await (await start({ sources })).close();

    assert.deepEqual(released.filter((id) => !id.includes(" ")).sort(), [...acquired].sort(), `seed ${seed}`);
    const endsBefore = (a, b) =>
      !acquired.includes(a) ||
      assert.ok(released.indexOf(a) < released.indexOf(`${b} begins`), `seed ${seed}: ${a}, ${b}`);
    for (const { name, needs } of definitions) {
      endsBefore(`${name}b`, `${name}a`);
      for (const needed of Object.keys(needs)) endsBefore(`${name}a`, `${needed}b`);
    }
  }
});
