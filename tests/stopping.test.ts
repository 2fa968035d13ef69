import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { bean } from "../mod.ts";
import { middleware, routes } from "../src/web/mod.ts";
import { gate, sleep, start, until } from "./support/apps.ts";
import { ROOT } from "./support/files.ts";
import { fixture, LOOPBACK, RUNTIME } from "./support/processes.ts";
import { connection } from "./support/sockets.ts";

const program = (...args) => fixture("crash.ts", args, { env: LOOPBACK });

/** The fixture, with nobody reading its standard output until the test does. */
function unread(...args) {
  const before = { deno: ["run", "-A"], bun: ["--no-env-file"], node: [] }[RUNTIME];
  const child = spawn(process.execPath, [...before, join(ROOT, "tests/fixtures/crash.ts"), ...args], {
    env: { ...process.env, ...LOOPBACK, NO_COLOR: "1" },
  });
  const closed = once(child, "close");
  let text = "";
  child.stdout.setEncoding("utf8").on("data", (chunk) => text += chunk).pause();
  return {
    child,
    closed,
    text: () => text,
    async readUntil(pattern) {
      child.stdout.resume();
      const match = await until(() => pattern.exec(text), pattern);
      child.stdout.pause();
      return match;
    },
    [Symbol.dispose]: () => child.kill("SIGKILL"),
  };
}

test("the drain waits for a handler and its middleware, though their client has gone", async () => {
  const log = [];
  const [entered, mayFinish] = [gate(), gate()];
  const db = bean({ name: "db", create: (_, { onClose }) => onClose(() => log.push("db closed")) });
  const audit = middleware({
    name: "audit",
    create: () => async (_, next) => (await next(), await sleep(30), log.push("audited")),
  });
  const pay = async (c) => (entered.open(), await mayFinish, log.push("paid"), c.text("paid"));
  const api = routes({ name: "api", mount: (app) => app.get("/", pay) });
  await using context = await start({ sources: [db, audit, api], env: LOOPBACK });
  const client = connection(context.environment.get("local.server.port"), {
    send: "GET / HTTP/1.1\r\nHost: a\r\n\r\n",
  });
  await entered;
  client.socket.destroy();
  await sleep(50);
  const closing = context.close();
  await sleep(100);
  mayFinish.open();
  await closing;
  assert.deepEqual(log, ["paid", "audited", "db closed"]);
});

test("a signal that is echoed is one stop, and a later one forces the end", async () => {
  await using echoed = program("--cleanup=300");
  await using forced = program("--cleanup=600000");
  await Promise.all([echoed.waitFor(/^up/m), forced.waitFor(/^up/m)]);
  echoed.kill("SIGINT");
  await sleep(10); // Or the system would merge the two.
  echoed.kill("SIGINT");
  const { code, all } = await echoed.done;
  assert.deepEqual([code, all.match(/flushed/g)], [0, ["flushed"]]);

  const insist = setInterval(() => forced.kill("SIGTERM"), 300);
  assert.equal((await forced.done.finally(() => clearInterval(insist))).code, 143);
});

for (const fault of ["rejection", "exception", "top-level"]) {
  test(`a stray error (${fault}) is reported, stops the application in order, and is a failure`, async () => {
    const { code, all } = await program(fault, "--logging.level.root=off").done;
    assert.equal(code, 1, all);
    assert.match(
      all,
      /ERROR \[vernal.failure] Stopping after an un[^]*nobody caught this[^]*stopped\nclosing\nflushed/,
    );
  });
}

test("a stray rejection calls off a start, and does not cut a cleanup short", async () => {
  const early = await program("rejection-in-start").done;
  assert.equal(early.code, 1);
  assert.match(early.all, /nobody caught this[^]*flushed[^]*called off by an unhandled rejection/);
  await using late = program("rejection-in-cleanup");
  await late.waitFor(/^up/m);
  late.kill("SIGTERM");
  assert.equal((await late.done).code, 1);
  assert.match(late.output.all, /nobody caught this[^]*flushed/);
});

test("the program's own handlers of stray errors are left to it", async () => {
  for (const handler of RUNTIME === "deno" ? ["process", "listener"] : ["process"]) {
    for (
      const { code, all } of await Promise.all(["rejection", "exception"].map((fault) => program(fault, handler).done))
    ) {
      assert.deepEqual([code, /own handler/.test(all), /Stopping after/.test(all)], [0, true, false], all);
    }
  }
});

test("the report of a failed start, and the last lines of a stop, reach a reader that is behind", async () => {
  using failing = unread("flood-then-fail");
  using stopping = unread("flood-in-cleanup");
  await Promise.all([once(failing.child.stderr, "data"), stopping.readUntil(/^up/m)]);
  process.kill(stopping.child.pid, "SIGTERM");
  await sleep(300);
  for (const [app, code, last] of [[failing, 1, /failed: locked/], [stopping, 0, /flushed/]]) {
    app.child.stdout.resume();
    assert.equal((await app.closed)[0], code);
    assert.equal(app.text().match(/row \d+ /g).length, 6000);
    assert.ok(last.test(app.text()));
  }
});

test("a server outlives the reader of its output", async () => {
  using app = unread();
  const [, port] = await app.readUntil(/port (\d+)[^]*^up/m);
  const flood = async () => await (await fetch(`http://127.0.0.1:${port}/flood`)).text();
  const first = flood();
  await once(app.child.stderr, "data");
  app.child.stdout.destroy();
  assert.deepEqual([await first, await flood(), await flood()], ["ok", "ok", "ok"]);
  process.kill(app.child.pid, "SIGTERM");
  await until(() => app.child.exitCode !== null);
  assert.equal(app.child.exitCode, 0);
});
