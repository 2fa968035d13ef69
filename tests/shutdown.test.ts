import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { connect } from "node:net";
import { test } from "node:test";
import { routes } from "../src/web/mod.ts";
import { sleep, start, until } from "./support/apps.ts";
import { fixture, LOOPBACK } from "./support/processes.ts";

const server = (...args) => fixture("server.ts", args, { env: LOOPBACK });

/** A raw connection, with what it has received and a promise of its end. */
function socketTo(url, request) {
  const socket = connect(new URL(url).port, "127.0.0.1").on("error", () => {});
  const chunks = [];
  socket.on("data", (chunk) => chunks.push(chunk));
  if (request) socket.write(request);
  return {
    socket,
    received: () => Buffer.concat(chunks),
    closed: new Promise((resolve) => socket.on("close", resolve)),
  };
}

for (const signal of ["SIGTERM", "SIGINT"]) {
  test(`under load, ${signal} loses none of over 2,000 accepted requests`, async () => {
    await using app = server();
    const url = await app.url();
    let [sent, answered] = [0, 0];
    // Each client stops when it is turned away. The server counts what it accepted.
    const client = async () => {
      while (sent < 20_000) {
        const body = `request ${sent++}`;
        const response = await fetch(`${url}/work`, { method: "POST", body }).catch(() => undefined);
        if (!response) return;
        assert.equal(await response.text(), body);
        if (++answered === 2000) app.kill(signal);
      }
    };
    await Promise.all(Array.from({ length: 32 }, client));
    const { code, all } = await app.done;
    assert.ok(answered > 2000 && sent < 20_000, `${answered} of ${sent}`);
    assert.deepEqual([code, Number(/accepting (\d+)/.exec(all)[1])], [0, answered]);
  });
}

test("uploads and streams finish before beans close, and idle sockets do not hold the process", async () => {
  await using app = server();
  const url = await app.url();
  const idle = socketTo(url, "GET /actuator/health HTTP/1.1\r\nHost: a\r\n\r\n");
  const silent = socketTo(url);
  const upload = socketTo(url, "POST /upload HTTP/1.1\r\nHost: a\r\nContent-Length: 6\r\n\r\nabc");
  const stream = await fetch(`${url}/stream?chunks=15`);
  await app.waitFor(/uploading/);
  await until(() => idle.received().length);
  app.kill("SIGTERM");
  await sleep(150);
  upload.socket.write("def");
  assert.equal(await stream.text(), "+".repeat(15));
  await Promise.all([idle.closed, upload.closed]);
  assert.match(`${upload.received()}`, /got abcdef true/);
  const { code, all } = await app.done;
  assert.equal(code, 0);
  assert.doesNotMatch(all, /WARN|ERROR/);
  silent.socket.destroy();
});

test("a large response reaches a slow client whole", async () => {
  await using app = server();
  const slow = socketTo(await app.url(), "GET /large HTTP/1.1\r\nHost: a\r\n\r\n");
  await new Promise((resolve) => slow.socket.once("data", () => resolve(slow.socket.pause())));
  app.kill("SIGTERM");
  await sleep(200);
  slow.socket.resume();
  await slow.closed;
  assert.ok(slow.received().length > 32 * 2 ** 20, `${slow.received().length}`);
});

test("readiness refuses during the delay, while requests are still served", async () => {
  await using app = server("--vernal.lifecycle.shutdown-delay=60s");
  const url = await app.url();
  const status = async (probe) => {
    const response = await fetch(`${url}/actuator/health/${probe}`);
    return [response.status, (await response.json()).status];
  };
  await until(async () => (await status("readiness"))[0] === 200);
  app.kill("SIGTERM");
  await until(async () => (await status("readiness"))[0] === 503);
  assert.deepEqual([await status("readiness"), await status("liveness")], [[503, "OUT_OF_SERVICE"], [200, "UP"]]);
});

for (
  const [how, defaults] of [["at the deadline", { "vernal.lifecycle.timeout-per-shutdown-phase": 100 }], [
    "at once if asked",
    { "server.shutdown": "immediate" },
  ]]
) {
  test(`what is left is cut off ${how}`, async () => {
    const logs = [];
    const endless = routes({
      name: "endless",
      mount: (app) =>
        app.get(
          "/",
          (c) => c.body(new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(1)) })),
        ),
    });
    const context = await start({ sources: [endless], env: LOOPBACK, defaults, logs });
    const client = socketTo(
      `http://127.0.0.1:${context.environment.get("local.server.port")}`,
      "GET / HTTP/1.1\r\nHost: a\r\n\r\n",
    );
    await until(() => client.received().length);
    await context.close();
    await client.closed;
    assert.equal(
      logs.some(({ message }) => message.startsWith('Stopping "vernal.server" did not finish')),
      how === "at the deadline",
    );
  });
}
