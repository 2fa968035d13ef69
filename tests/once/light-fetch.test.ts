// The light Request, Response and Headers against Node's own.
import assert from "node:assert/strict";
import process from "node:process";
import { Readable } from "node:stream";
import { json, text } from "node:stream/consumers";
import { test } from "node:test";
import { inspect } from "node:util";
import { installLightFetch } from "../../src/serverless/lambda/light-fetch/install.ts";
import { native } from "../../src/serverless/lambda/light-fetch/native.ts";
import { play } from "../support/fetch-operations.ts";
import { ROOT } from "../support/files.ts";
import { succeed } from "../support/processes.ts";

installLightFetch();
const light = { Headers, Request, Response };
const node = (...args) => succeed("node", args, { cwd: ROOT });
const INSTALL = 'const { installLightFetch } = await import("./src/serverless/lambda/light-fetch/install.ts");';

async function serve(listener) {
  const server = process.getBuiltinModule("node:http").createServer(listener);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}

test("random operations give the same results and the same kinds of error", async () => {
  assert.notEqual(native().Response, Response);
  for (let seed = 0; seed < Number(process.env.SEEDS ?? 1000); seed++) {
    const [actual, expected] = [await play(seed, light), await play(seed, native())];
    expected.forEach((step, at) => assert.deepEqual({ seed, at, step: actual[at] }, { seed, at, step }));
  }
});

test("they have every member that Node's have, under the same names, and print alike", () => {
  const samples = ({ Headers, Request, Response }) => [
    new Headers({ a: "1" }),
    new Request("https://a.test/", { method: "POST", body: "x" }),
    new Response(null, { status: 404, headers: { a: "1" } }),
  ];
  const looks = (value) => {
    const keys = [];
    for (const key in value) if (value[key] !== undefined) keys.push(key);
    return [value.constructor.name, value.constructor.length, keys.sort(), Object.keys(value), inspect(value)];
  };
  assert.deepEqual(samples(light).map(looks), samples(native()).map(looks));
});

test("instanceof holds both ways, and a subclass accepts only its own", async () => {
  class Page extends Response {}
  class Call extends Request {}
  const fetched = await fetch("data:,hello");
  assert.ok(fetched instanceof Response && fetched.headers instanceof Headers);
  assert.ok(new Response() instanceof fetched.constructor && new Headers() instanceof fetched.headers.constructor);
  assert.ok(new Page(new FormData()) instanceof Page && new Page() instanceof Response);
  assert.ok(new Call("https://a.test", { redirect: "manual" }) instanceof Call);
  for (const other of [fetched, new Response(), new Call("https://a.test"), null, 1]) {
    assert.ok(!(other instanceof Page));
  }
  assert.ok(!(fetched instanceof Request));
  assert.throws(() => fetched.headers.set("a", "1"), TypeError);
});

test("a body passes for a stream with Node's own consumers", async () => {
  const body = () => new Response("héllo").body;
  assert.equal(await text(Readable.fromWeb(body())), "héllo");
  assert.equal(await text(body().pipeThrough(new TextDecoderStream())), "héllo");
  assert.equal(await new (native().Response)(body()).text(), "héllo");
  const wasm = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]);
  const response = new Response(wasm, { headers: { "content-type": "application/wasm" } });
  assert.ok(await WebAssembly.compileStreaming(response) instanceof WebAssembly.Module);
});

test("fetch takes a light request, with its latest headers, its length, its body again on a 307, and its signal", async () => {
  using server = await serve(async (request, response) => {
    if (request.url === "/moved") return response.writeHead(307, { location: "/" }).end();
    response.end(JSON.stringify([request.headers.a, request.headers["content-length"], await text(request)]));
  });
  const request = new Request(`${server.url}/moved`, { method: "POST", body: "雪" });
  request.headers.set("a", "1");
  assert.ok(request.body);
  const fetched = await fetch(request);
  assert.deepEqual(await new Response(fetched.body, fetched).json(), ["1", "3", "雪"]);
  assert.ok(request.bodyUsed);
  await assert.rejects(fetch(request), TypeError);
  assert.deepEqual(await json((await fetch(server.url, { headers: request.headers })).body), ["1", null, ""]);
  await assert.rejects(fetch(new Request(server.url, { signal: AbortSignal.abort() })), { name: "AbortError" });
});

test("Node's classes are found whoever loads undici, and nothing is left on Object.prototype", async () => {
  for (const load of ["", "FormData", 'await import("node:http")', 'await fetch("data:,")']) {
    const program = `${INSTALL} installLightFetch(); installLightFetch(); ${load};
      console.log(Response.error() instanceof Response, Response.error().constructor === Response,
        Object.getOwnPropertyNames(Object.prototype).length);`;
    const count = Object.getOwnPropertyNames(Object.getPrototypeOf({})).length;
    assert.equal(await node("--input-type=module", "-e", program), `true false ${count}\n`, load);
  }
});

test("Node's classes are found when a library has wrapped fetch, or replaced FormData", async () => {
  const wrap = "const real = fetch; globalThis.fetch = async (...given) => (await 0, real(...given))";
  for (const before of [wrap, "globalThis.FormData = class {}"]) {
    const program = `${INSTALL} ${before}; installLightFetch(); console.log(Response.redirect("http://a/").status)`;
    assert.equal(await node("--input-type=module", "-e", program), "302\n", before);
  }
});

test("where Node's classes could not be had back, the globals stay as they are", async () => {
  for (const before of ["FormData", "delete process.binding", "Object.preventExtensions(Object.prototype)"]) {
    const program = `${INSTALL} ${before}; installLightFetch(); console.log(Response.error().constructor === Response)`;
    assert.equal(await node("--input-type=module", "-e", program), "true\n", before);
  }
});

for (const hono of ["hono", "hono4"]) {
  test(`the middleware of ${hono} answers the same over both`, async () => {
    const answers = async (classes) =>
      (await node("tests/fixtures/middleware.ts", hono, classes)).trim().split("\n").map(JSON.parse);
    const [actual, expected] = await Promise.all([answers("light"), answers("native")]);
    assert.deepEqual(actual, expected);
    const statuses = new Set(expected.map(([, , status]) => status));
    for (const status of [200, 201, 204, 301, 304, 400, 401, 403, 413]) assert.ok(statuses.has(status), `${status}`);
  });
}

test("ordinary requests through lambda() load neither undici nor web streams", async () => {
  const { answers, atInit, later } = JSON.parse(await node("tests/fixtures/first-request.ts", "light"));
  assert.deepEqual(answers, [200, 200, 302, 202, 200, 404, 201, "seen=ann; Path=/"]);
  assert.deepEqual([...atInit, ...later].filter((name) => /undici|webstreams\/readablestream/.test(name)), []);
});

// Last, because it puts classes of its own in the globals.
test("@hono/node-server serves on top of them", async () => {
  const [{ getRequestListener }, { Hono }, { cors }] = await Promise.all(
    ["@hono/node-server", "hono", "hono/cors"].map((name) => import(name)),
  );
  const app = new Hono().use(cors())
    .post("/echo", async (c) => c.json([c.req.raw instanceof light.Request, await c.req.raw.clone().text()]))
    .post("/form", async (c) => c.json(await c.req.parseBody()))
    .post("/copy", (c) => new Response(new Request(c.req.raw, { method: "PUT" }).body))
    .get("/fetched", () => fetch("data:,fetched"))
    .get("/light", () => new light.Response("light"));
  using server = await serve(getRequestListener(app.fetch));
  const answer = async (path, body) => await (await fetch(server.url + path, body && { method: "POST", body })).text();
  assert.equal(await answer("/echo", "雪"), '[true,"雪"]');
  assert.equal(await answer("/form", new URLSearchParams({ a: "1" })), '{"a":"1"}');
  assert.equal(await answer("/copy", "body"), "body");
  assert.deepEqual([await answer("/fetched"), await answer("/light")], ["fetched", "light"]);
  assert.ok(new Response() instanceof light.Response && Response.error() instanceof Response);
});
