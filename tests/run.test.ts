import assert from "node:assert/strict";
import { test } from "node:test";
import * as vernal from "../mod.ts";
import { isolated, sleep, start } from "./support/apps.ts";
import { fixture } from "./support/processes.ts";

const {
  application,
  bean,
  bootstrapInitializer,
  environmentPostProcessor,
  event,
  initializer,
  listener,
  runner,
  token,
} = vernal;

/** Runs with the real log format, and returns what was printed. */
async function printed({ sources = [], host, ...options }) {
  const lines = [];
  const context = await vernal.run({
    ...isolated(options),
    banner: options.banner,
    sources,
    host: { print: (text) => lines.push(text), isTerminal: () => false, ...host },
  });
  await context.close();
  return lines;
}

test("an application runs any number of times with no state shared", async () => {
  const box = bean({ name: "box", create: () => ({}) });
  const app = application(isolated({ name: "shop", sources: [box], defaults: { a: 1 } }));
  await using first = await app.run();
  await using second = await app.run({ defaults: { b: 2 }, profiles: ["dev"] });
  assert.notEqual(first.get(box), second.get(box));
  assert.notEqual(first.id, second.id);
  assert.match(first.id, /^shop-\w+$/);
  assert.deepEqual(
    [first, second].map(({ environment }) => [environment.get("a"), environment.get("b"), environment.activeProfiles]),
    [
      ["1", undefined, []],
      ["1", "2", ["dev"]],
    ],
  );
});

test("listeners are awaited in turn: lower order first, none last, ties by registration", async () => {
  const log = [];
  const note = (name, order) => listener("ready", async () => (await sleep(3 - log.length), log.push(name)), { order });
  await (await start({ sources: [note("none"), note("b", 1), note("c", 1), note("a", -5)] })).close();
  assert.deepEqual(log, ["a", "b", "c", "none"]);
});

test("events published early are kept for the beans that listen", async () => {
  const heard = [];
  const ping = event("ping");
  const sources = [
    initializer((context) => context.publish(ping({ from: "initializer" }))),
    bean({
      name: "talker",
      needs: { context: vernal.builtIns.context },
      create: ({ context }) => context.publish(ping({ from: "bean" })),
    }),
    bean({ name: "ear", create: async (_, { on }) => (await sleep(1), on(ping, ({ from }) => heard.push(from))) }),
  ];
  const context = await start({ sources });
  await context.publish(ping({ from: "test" }));
  await context.close();
  await context.publish(ping({ from: "nobody" }));
  assert.deepEqual(heard, ["initializer", "bean", "test"]);
});

test("availability follows the run, can be changed, and refuses before `closed`", async () => {
  const seen = [];
  const context = await start({ sources: listener("*", ({ type, state }) => seen.push(state ?? type)) });
  assert.deepEqual(context.availability, { liveness: "correct", readiness: "accepting-traffic" });
  await context.publish({ type: "liveness", state: "broken" });
  assert.equal(context.availability.liveness, "broken");
  await context.close();
  assert.deepEqual(seen.slice(-3), ["broken", "refusing-traffic", "closed"]);
});

test("a bootstrap singleton is lazy, can be promoted, and is released after the beans", async () => {
  const log = [];
  const [vault, unused] = [token("vault"), token("unused")];
  const sources = [
    bootstrapInitializer((bootstrap) => {
      bootstrap.register(
        vault,
        ({ onClose }) => (log.push("open"), onClose(() => log.push("close vault")), { secret: "s" }),
      );
      bootstrap.register(unused, () => log.push("unused"));
      bootstrap.onClose(({ promote }) => promote(vault));
    }),
    environmentPostProcessor(async ({ sources }, { bootstrap }) =>
      sources.unshift(vernal.propertySource("vault", await bootstrap.get(vault)))
    ),
    bean({ name: "user", needs: { vault }, create: (_, { onClose }) => onClose(() => log.push("close user")) }),
  ];
  const context = await start({ sources });
  assert.equal(context.environment.get("secret"), context.get(vault).secret);
  await context.close();
  assert.deepEqual(log, ["open", "close user", "close vault"]);

  log.length = 0;
  await assert.rejects(start({ sources: [sources, environmentPostProcessor(() => Promise.reject("no"))] }));
  assert.deepEqual(log, ["open", "close vault"]);
});

test("a child uses its parent's beans and keys, sends events up, and closes with it", async () => {
  const log = [];
  const closing = (name, needs) =>
    bean({ name, needs, create: (_, { onClose }) => (onClose(() => log.push(name)), {}) });
  const db = closing("db");
  const parent = await start({
    sources: [
      db,
      listener(event("hello"), () => log.push("heard")),
      runner({ name: "job", run: () => log.push("job") }),
    ],
    defaults: { a: "parent", b: "parent" },
    profiles: ["dev"],
  });
  const child = await start({ parent, sources: [closing("service", { db })], defaults: { b: "child" } });
  assert.equal(child.get(db), parent.get(db));
  assert.deepEqual([child.environment.get("a"), child.environment.get("b"), child.environment.activeProfiles], [
    "parent",
    "child",
    ["dev"],
  ]);
  await child.publish({ type: "hello" });
  await parent.close();
  assert.deepEqual(log, ["job", "heard", "service", "db"]);
});

test("a context factory's context is the one that everyone gets", async () => {
  let seen;
  await using context = await start({
    contextFactory: (standard) => ({ ...standard, tenant: "a" }),
    sources: listener("ready", (event) => seen = event.context),
  });
  assert.equal(context.tenant, "a");
  assert.equal(seen, context);
  assert.equal(context.get(vernal.builtIns.context), context);
});

test("a runner gets its needs and the arguments", async () => {
  let got;
  const job = runner({
    name: "job",
    needs: { n: bean({ name: "n", create: () => 7 }) },
    run: ({ n }, args) => got = [n, args.nonOptions, args.options],
  });
  await (await start({ sources: [job], args: ["go", "--fast"] })).close();
  assert.deepEqual(got, [7, ["go"], { fast: [] }]);
});

test("the banner is built in, a file with placeholders, or a function; on the console, in the log, or off", async () => {
  const quiet = { "vernal.main.log-startup-info": false };
  const files = { "banner.txt": "${AnsiColor.RED}${application.title} ${application.version} ${motto:none} ${nope}\n" };
  assert.match((await printed({ defaults: quiet }))[0], /Vernal/);
  assert.deepEqual(await printed({ defaults: quiet, files, name: "shop", version: "2" }), ["shop 2 none ${nope}"]);
  assert.deepEqual(await printed({ defaults: quiet, banner: (environment) => environment.get("x"), args: ["--x=y"] }), [
    "y",
  ]);
  assert.match((await printed({ defaults: quiet, banner: "log" }))[0], /INFO \[vernal] Banner\n.*Vernal/);
  assert.deepEqual(
    await printed({ defaults: quiet, files: { "application.yaml": "spring.main.banner-mode: off" } }),
    [],
  );
});

test("logs have levels by logger, and early ones wait for them", async () => {
  const logs = [];
  const sources = environmentPostProcessor((_, { log }) => (log.debug("early debug"), log.trace("early trace")));
  const files = { "application.yaml": "logging.level: {root: WARN, vernal: debug, shop.db: error}" };
  await using context = await start({
    sources,
    logs,
    files,
    env: { LOGGING_LEVEL_SHOP: "info" },
    args: ["--vernal.main.log-startup-info=no"],
  });
  for (const name of ["other", "shop.api", "shop.db.pool"]) context.logger(name).info(name);
  assert.deepEqual(logs.map(({ message }) => message), ["early debug", "shop.api"]);
});

test("colour is only for a terminal, and never with NO_COLOR", async () => {
  const hasColour = async (isTerminal, env) =>
    (await printed({ host: { isTerminal: () => isTerminal }, env })).join().includes("\x1b[");
  assert.deepEqual([await hasColour(true, {}), await hasColour(false, {}), await hasColour(true, { NO_COLOR: "1" })], [
    true,
    false,
    false,
  ]);
});

test("a line begins with its time, in UTC and to the millisecond", async () => {
  const { now } = Date;
  try {
    for (
      const time of [
        "1970-01-01T00:00:00.000Z",
        "2026-12-31T23:59:59.999Z",
        "2027-01-01T00:00:00.000Z",
        "2028-02-29T03:04:05.006Z",
        "2100-03-01T12:00:00.000Z",
      ]
    ) {
      Date.now = () => Date.parse(time);
      assert.equal((await printed({})).at(-1).split(" ")[0], time);
    }
  } finally {
    Date.now = now;
  }
});

test("a value cannot forge a line, in text or in JSON", async () => {
  const evil = '\n2026-01-01T00:00:00.000Z ERROR [vernal] forged\r\u2028\x1b[0m"}';
  const cyclic = { big: 1n };
  cyclic.self = cyclic;
  const sources = [
    listener(
      "ready",
      ({ context }) => context.logger(evil).warn(evil, { [evil]: evil, message: "x", cyclic, error: new Error(evil) }),
    ),
  ];
  const text = (await printed({ sources })).at(-1);
  assert.equal(text.split(/[\n\r\u2028]/).filter((line) => !line.startsWith("  ")).length, 1);
  assert.ok(!text.includes("\x1b"));
  for (const format of ["ecs", "logstash"]) {
    const lines = await printed({ sources, env: { LOGGING_STRUCTURED_FORMAT_CONSOLE: format } });
    assert.ok(lines.every((line) => !/[\n\r\u2028]/.test(line)));
    const record = lines.map((line) => JSON.parse(line)).at(-1);
    assert.deepEqual([record.message, record.log?.level ?? record.level, record.cyclic.big], [evil, "WARN", "1"]);
  }
});

test("the timer reads the host's clock, and steps keep their parents under concurrency", async () => {
  let clock = 100;
  const logs = [];
  const worker = (name, wait) =>
    bean({
      name,
      create: (_, { step }) =>
        step.measure("outer", async (outer) => {
          await sleep(wait);
          outer.measure(`inner ${name}`, () => clock += 5, { table: name });
        }),
    });
  const sources = [worker("slow", 20), worker("quick", 1), runner({ name: "job", run: () => clock += 7 })];
  await using context = await start({ name: "shop", sources, logs, host: { now: () => clock } });
  const { kind, timeToStarted, timeToReady, uptime, steps } = context.startup;
  assert.deepEqual([kind, timeToStarted, timeToReady, uptime], ["cold", 10, 17, 110]);
  assert.equal(logs.at(-1).message, "Started shop in 10.0 ms (process running for 110.0 ms)");
  for (const name of ["slow", "quick"]) {
    const { parent, duration, tags } = steps.find((step) => step.name === `inner ${name}`);
    assert.deepEqual([parent.parent.name, parent.parent.parent.name, duration, tags], [name, "refresh", 5, {
      table: name,
    }]);
  }
  assert.equal(context.startup.measure("mine", () => 3), 3);
  assert.match(
    vernal.timelineTable(context.startup),
    /^ {2}slow .*\n {4}outer .*\n {6}inner slow +5\.00 +5\.00 +█+\n {2}quick[^]*^mine/m,
  );
});

test("under a frozen clock a duration is unmeasurable, not 0", async () => {
  const logs = [];
  await using context = await start({ logs, host: { runtime: "workerd", now: () => 1.7e12 } });
  assert.deepEqual([context.startup.timeToStarted, context.startup.uptime], [undefined, undefined]);
  assert.match(logs.at(-1).message, /^Started application in an unmeasurable time/);
  assert.match(vernal.timelineTable(context.startup), /refresh +unmeasurable/);
});

test("keep-alive holds the process until a signal closes it", async () => {
  await using app = fixture("process.ts", ["--vernal.main.keep-alive=true"]);
  await app.waitFor(/Started/);
  await sleep(100);
  assert.doesNotMatch(app.output.all, /released/);
  app.kill("SIGINT");
  const { code, all } = await app.done;
  assert.deepEqual([code, all.match(/released/g).length], [0, 1]);
});

test("main prints a failure once and exits with its code", async () => {
  const { code, all } = await fixture("process.ts", ["--mode=fail"]).done;
  assert.equal(code, 17);
  assert.equal(all.match(/Description:/g).length, 1);
  assert.match(all, /refresh > second failed: broken[^]*Action:/);
  assert.match(all, /released/);
});

test("a signal during the start aborts it and rolls back", async () => {
  await using app = fixture("process.ts", ["--mode=slow"]);
  await app.waitFor(/waiting/);
  app.kill("SIGTERM");
  const { code, all } = await app.done;
  assert.equal(code, 143);
  assert.match(all, /aborted\nreleased[^]*called off by SIGTERM/);
});

test("a second signal forces the end", async () => {
  await using app = fixture("process.ts", ["--mode=stuck", "--vernal.main.keep-alive"]);
  await app.waitFor(/Started/);
  app.kill("SIGTERM");
  await app.waitFor(/closing/);
  app.kill("SIGINT");
  assert.equal((await app.done).code, 130);
});
