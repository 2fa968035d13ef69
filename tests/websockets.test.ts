import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { EventEmitter } from "node:events";
import { Duplex } from "node:stream";
import { test } from "node:test";
import { compress } from "hono/compress";
import { cors } from "hono/cors";
import { etag } from "hono/etag";
import { secureHeaders } from "hono/secure-headers";
import { bean } from "../mod.ts";
import { MessageReader } from "../src/server/lazy/frames.ts";
import { NodeWebSocket } from "../src/server/lazy/node-websocket.ts";
import { lazyRoutes, middleware, perRequest, routes } from "../src/web/mod.ts";
import { gate, seeded, sleep, start, until } from "./support/apps.ts";
import { certificate } from "./support/certificates.ts";
import { LOOPBACK, RUNTIME } from "./support/processes.ts";
import { connection, frame, handshake, rawGet } from "./support/sockets.ts";

const { upgradeWebSocket } = await import({ deno: "hono4/deno", bun: "hono4/bun", node: "@hono/node-server" }[RUNTIME]);

const echo = upgradeWebSocket(() => ({ onMessage: ({ data }, socket) => socket.send(data) }));
const echoing = routes({ name: "echo", mount: (app) => app.get("/echo", echo) });

async function serve(sources, defaults) {
  const logs = [];
  const context = await start({ sources, env: LOOPBACK, defaults, logs });
  const port = context.environment.get("local.server.port");
  return { ...context, port, complaints: () => logs.filter(({ level }) => level !== "info") };
}

async function open({ port }, path, protocols) {
  const socket = Object.assign(new WebSocket(`ws://127.0.0.1:${port}${path}`, protocols), {
    binaryType: "arraybuffer",
  });
  const closed = new Promise((resolve) => socket.onclose = ({ code }) => resolve(code));
  await new Promise((resolve, reject) => Object.assign(socket, { onopen: resolve, onerror: reject }));
  const ask = (data) =>
    new Promise((resolve) => (socket.onmessage = (event) => resolve(event.data), socket.send(data)));
  return { socket, closed, ask };
}

/** Routes whose socket answers from a bean of its request. */
function chat(log) {
  const session = bean({
    name: "session",
    scope: "request",
    create(_, { onClose }) {
      const session = { state: "open" };
      onClose(() => log.push(`session ${session.state = "closed"}`));
      return session;
    },
  });
  const mount = (app, { session }) =>
    app.get(
      "/chat",
      upgradeWebSocket(async (c) => {
        const own = await session(c);
        return {
          onMessage: (_, socket) => socket.send(own.state),
          onClose: () => log.push(`socket closed with its session ${own.state}`),
        };
      }),
    );
  return { name: "chat", needs: { session: perRequest(session) }, mount };
}

test("texts and bytes of any size are echoed, behind middleware that reads and replaces the response", async () => {
  const late = async (c, next) => (await sleep(1), await next(), c.header("x-seen", c.req.header("host")));
  const chain = [cors(), secureHeaders(), compress(), etag(), late];
  await using app = await serve([
    echoing,
    chain.map((each, index) => middleware({ name: `m${index}`, create: () => each })),
  ]);
  const { socket, ask, closed } = await open(app, "/echo", ["chat"]);
  for (const length of [0, 1, 125, 126, 65_535, 65_536, 300_000]) {
    assert.equal(await ask("é".repeat(length)), "é".repeat(length));
    const bytes = new Uint8Array(length).map((_, index) => index);
    assert.deepEqual(new Uint8Array(await ask(bytes)), bytes);
  }
  socket.close(4000);
  assert.deepEqual([socket.protocol, await closed, app.complaints()], ["chat", 4000, []]);
});

const GROUPS = {
  "plain routes": (options) => routes({ ...options, mount: (app, needs) => options.mount(app.basePath("/in"), needs) }),
  "lazy routes": (options) => lazyRoutes({ ...options, path: "/in" }),
  "a lazy module": (options) =>
    lazyRoutes({ name: "in", path: "/in", load: () => Promise.resolve({ api: routes(options) }) }),
};

for (const [kind, group] of Object.entries(GROUPS)) {
  test(`in ${kind}, a request's beans last as long as its socket, which shutdown closes`, async () => {
    const log = [];
    const db = bean({ name: "db", create: (_, { onClose }) => onClose(() => log.push("db closed")) });
    await using app = await serve([db, group(chat(log))]);
    const [leaving, staying] = [await open(app, "/in/chat"), await open(app, "/in/chat")];
    leaving.socket.close();
    await until(() => log.length === 2);
    assert.equal(await staying.ask("?"), "open");
    await app.close();
    const oneSocket = ["socket closed with its session open", "session closed"];
    assert.deepEqual([await staying.closed, log, app.complaints()], [
      1001,
      [...oneSocket, ...oneSocket, "db closed"],
      [],
    ]);
  });
}

test("middleware can refuse a handshake, and its request's beans then close", async () => {
  const log = [];
  const { needs, ...options } = chat(log);
  const guard = middleware({
    name: "guard",
    needs,
    create: ({ session }) => async (c) => (await session(c), c.text("No", 401)),
  });
  await using app = await serve([guard, routes({ ...options, needs })]);
  using client = connection(app.port, { send: handshake("/chat") });
  await until(() => client.received().length && log.length);
  assert.match(`${client.received()}`, /^HTTP\/1.1 401/);
  assert.deepEqual(log, ["session closed"]);
});

test("a failure after the upgrade leaves no bean open, and the server serving", async () => {
  const log = [];
  const broken = middleware({
    name: "broken",
    path: "/chat",
    create: () => async (_, next) => (await next(), assert.fail("broken")),
  });
  await using app = await serve([broken, routes(chat(log)), echoing]);
  const client = connection(app.port, { send: handshake("/chat") });
  await until(() => app.complaints().length);
  client.socket.destroy();
  await until(() => log.includes("session closed"));
  assert.equal(await (await open(app, "/echo")).ask("still"), "still");
});

test("over TLS, fragments and pings are understood, and a client that never says goodbye does not hold the stop", async () => {
  const { cert, key } = certificate();
  await using app = await serve([echoing], { "server.ssl": { certificate: cert, "certificate-private-key": key } });
  using client = connection(app.port, { tls: { ca: cert }, send: handshake("/echo") });
  await until(() => client.received().includes("s3pPLMBiTxaQ9kYGzzhZRbK+xOo="));
  client.socket.write(Buffer.concat([frame(0x01, "hel"), frame(0x89, "?"), frame(0x80, "lo")]));
  await until(() =>
    client.received().includes("\x81\x05hello", "latin1") && client.received().includes("\x8a\x01?", "latin1")
  );
  await app.close();
  await until(() => client.received().includes("\x03\xe9", "latin1"));
  assert.deepEqual(app.complaints(), []);
});

test("a socket whose handshake is under way when the stop begins is closed too", async () => {
  const [entered, mayGoOn] = [gate(), gate()];
  const slow = middleware({
    name: "slow",
    create: () => async (_, next) => (entered.open(), await mayGoOn, await next()),
  });
  await using app = await serve([slow, echoing]);
  const opening = open(app, "/echo");
  await entered;
  const closing = app.close();
  await sleep(60);
  mayGoOn.open();
  assert.equal(await (await opening).closed, 1001);
  await closing;
  assert.deepEqual(app.complaints(), []);
});

test("a client that breaks the protocol loses its socket, and nobody else's", async () => {
  await using app = await serve([echoing]);
  const other = await open(app, "/echo");
  using client = connection(app.port, { send: handshake("/echo") });
  await until(() => client.received().length);
  client.socket.write(frame(0x83, "no such opcode"));
  await client.closed;
  assert.equal(await other.ask("still"), "still");
});

test("frames are read however they are split, and faults get their close codes", () => {
  const bytes = Buffer.concat([
    frame(0x81, "one"),
    frame(0x02, "t"),
    frame(0x89, ""),
    frame(0x00, "w"),
    frame(0x80, "o"),
  ]);
  for (let seed = 0; seed < 50; seed++) {
    const [reader, { below }, messages] = [new MessageReader(), seeded(seed), []];
    for (let at = 0; at < bytes.length;) messages.push(...reader.read(bytes.subarray(at, at += 1 + below(9))));
    const seen = messages.map(({ opcode, payload }) => [opcode, `${Buffer.from(payload)}`]);
    assert.deepEqual(seen, [[1, "one"], [9, ""], [2, "two"]]);
  }
  const faults = [
    [[0x81, 1, 65], 1002],
    [frame(0xc1, "compressed"), 1002],
    [frame(0x80, "continues nothing"), 1002],
    [[...frame(0x01, "a"), ...frame(0x81, "interrupts")], 1002],
    [frame(0x09, "split ping"), 1002],
    [[0x82, 0xff, 0, 0, 0, 1, 0, 0, 0, 0, 1, 2, 3, 4], 1009],
  ];
  for (const [fault, closeCode] of faults) {
    assert.throws(() => [...new MessageReader().read(Uint8Array.from(fault))], { closeCode });
  }
});

test("a client that leaves during its handshake leaves no bean open", async () => {
  const [log, entered, mayGoOn] = [[], gate(), gate()];
  const { needs, ...options } = chat(log);
  const slow = middleware({
    name: "slow",
    path: "/chat",
    needs,
    create: ({ session }) => async (c, next) => {
      await session(c);
      entered.open();
      await mayGoOn;
      await next();
    },
  });
  await using app = await serve([slow, routes({ ...options, needs })]);
  const client = connection(app.port, { send: handshake("/chat") });
  await entered;
  client.socket.destroy();
  await client.closed;
  await rawGet(app.port); // By its answer, the server has heard the other go.
  mayGoOn.open();
  await until(() => log.includes("session closed"));
  await app.close();
  assert.deepEqual(app.complaints(), []);
});

test("on Node, a client that does not read is not listened to until it does", async () => {
  const [sent, heard] = [[], []];
  const socket = new Duplex({ read() {}, write: (_chunk, _encoding, done) => sent.push(done) });
  const webSocket = new NodeWebSocket(socket, "", new EventEmitter()).on("message", (text) => {
    heard.push(text);
    webSocket.send(new Uint8Array(text === "much" ? 17_000_000 : 1));
  });
  try {
    socket.push(frame(0x81, "much"));
    await until(() => heard.length);
    socket.push(frame(0x81, "more"));
    assert.deepEqual([socket.isPaused(), heard], [true, ["much"]]);
    await until(() => (sent.shift()?.(), heard.includes("more")));
  } finally {
    webSocket.terminate();
    await webSocket.closed;
  }
});
