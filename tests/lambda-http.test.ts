// Requests through each of AWS's services, and what goes back.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { application } from "../mod.ts";
import { lambda, lambdaFunction } from "../src/serverless/lambda/mod.ts";
import { routes } from "../src/web/mod.ts";
import { isolated } from "./support/apps.ts";
import { SERVICES } from "./support/http-events.ts";
import { httpEvent } from "./support/runtime-api.ts";

const COOKIES = ["a=1; Expires=Wed, 21 Oct 2026 07:28:00 GMT", "b=2", "c=3"];
const api = routes({
  name: "api",
  mount: (app) =>
    app.get("/text", (c) => c.text("雪"))
      .get("/bytes", (c) => c.body(new Uint8Array([0, 255])))
      .get("/latin", (c) => c.body(new Uint8Array([233]), 200, { "content-type": "text/plain; charset=latin1" }))
      .get("/empty", (c) => c.body(null, 204))
      .all("*", async (c) => {
        const { url, method, headers } = c.req.raw;
        const body = [...new Uint8Array(await c.req.arrayBuffer())];
        const seen = { url, method, cookie: headers.get("cookie"), length: headers.get("content-length"), body };
        return c.json(seen, 200, { "set-cookie": COOKIES });
      }),
});
const others = lambdaFunction({ name: "others", run: () => "not HTTP" });
const handler = lambda(application(isolated({ sources: [api, others] })));
const seenIn = async (event) => JSON.parse((await handler(event, {})).body);

/** The result's headers as a client would get them. */
function headersOf({ headers = {}, multiValueHeaders = {}, cookies = [] }) {
  return Object.entries({ ...headers, ...multiValueHeaders, ...cookies.length && { "set-cookie": cookies } })
    .flatMap(([name, values]) => [values].flat().map((value) => `${name.toLowerCase()}: ${value}`));
}

for (const [service, { origin, eventOf, isSingleValued }] of Object.entries(SERVICES)) {
  const request = (target, more) => ({ method: "GET", url: new URL(origin + target), headers: [], body: "", ...more });

  test(`through ${service}, the route gets what the client sent`, async () => {
    const targets = [
      "/",
      "/production//a/",
      "/prod/a",
      "/tags/c%23/%3F/100%25/%2541/%5C/a%20b/%E9%9B%AA?page=2",
      "/find?q=a%20b%26c%3D%2B%23&empty=&%E9%9B%AA=1",
      ...isSingleValued ? [] : ["/find?q=1&q=2"],
    ];
    for (const target of targets) assert.equal((await seenIn(eventOf(request(target)))).url, origin + target);

    const headers = isSingleValued ? [["cookie", "x=1; y=2,3"]] : [["cookie", "x=1"], ["cookie", "y=2,3"]];
    for (const body of ["\ufeff雪", new Uint8Array([0, 255, 128])]) {
      const bytes = [...Buffer.from(body)];
      assert.deepEqual(await seenIn(eventOf(request("/a", { method: "PUT", headers, body }))), {
        url: `${origin}/a`,
        method: "PUT",
        cookie: "x=1; y=2,3",
        length: `${bytes.length}`,
        body: bytes,
      });
    }
  });

  test(`through ${service}, the client gets the body, its type and every cookie`, async () => {
    const answer = async (target) => {
      const result = await handler(eventOf(request(target)), {});
      return [result.statusCode, result.body, result.isBase64Encoded, ...headersOf(result)];
    };
    assert.deepEqual(await answer("/text"), [200, "雪", false, "content-type: text/plain;charset=UTF-8"]);
    assert.deepEqual(await answer("/bytes"), [200, "AP8=", true, "content-type: application/octet-stream"]);
    assert.deepEqual(await answer("/latin"), [200, "6Q==", true, "content-type: text/plain; charset=latin1"]);
    assert.deepEqual(await answer("/empty"), [204, "", false]);
    assert.deepEqual((await answer("/a")).slice(4), COOKIES.map((cookie) => `set-cookie: ${cookie}`));
  });

  test(`through ${service}, an odd request gets a 4xx`, async () => {
    const status = async (more, change = (event) => event) =>
      (await handler(change(eventOf(request("/a", more))), {})).statusCode;
    const withHeader = (name, value) => (event) => {
      const key = event.multiValueHeaders ? "multiValueHeaders" : "headers";
      return { ...event, [key]: { ...event[key], [name]: event.multiValueHeaders ? [value] : value } };
    };
    const withPath = (path) => (event) => ({
      ...event,
      [["rawPath", "raw_path", "path"].find((key) => event[key])]: path,
    });
    for (const method of ["TRACE", "connect"]) assert.equal(await status({ method }), 405);
    assert.equal(await status({ method: "GE T" }), 400);
    for (const host of ["", "a b", "a/b", "me@evil.test", "a:99999", "999.1.1.1.1", "[::", "a?b"]) {
      assert.equal(await status({}, withHeader("host", host)), 400, host);
    }
    for (const [name, value] of [["a", null], ["cookie", 1], ["a b", "c"], ["x-forwarded-port", "1@evil.test"]]) {
      const odd = (event) => withHeader(name, value)({ ...event, cookies: undefined });
      assert.equal(await status({}, odd), 400, name);
    }
    for (const path of ["*", "@evil.test/", "/open/../admin", "/\ud800"]) {
      assert.equal(await status({}, withPath(path)), 400, path);
    }
    const garbled = (event) => ({ ...event, body: "not base64!", isBase64Encoded: true });
    assert.equal(await status({ method: "POST" }, garbled), 400);
    assert.equal(await status({ body: "dropped" }, withHeader("a", "雪\r\n")), 200);
  });
}

test("a stage alone is the root, and an address, a port and missing parts make a URL", async () => {
  const stage = { stage: "prod", domainName: "a.test", http: { method: "GET" } };
  assert.equal((await seenIn({ ...httpEvent("/prod"), requestContext: stage })).url, "https://a.test/");
  assert.equal((await seenIn({ ...httpEvent("/production"), requestContext: stage })).url, "https://a.test/production");
  const sample = { ...httpEvent(), requestContext: { domainName: "<url-id>.on.aws", http: { method: "GET" } } };
  assert.equal((await seenIn(sample)).url, "https://localhost/");
  const balanced = (headers) => seenIn({ httpMethod: "get", path: "/", headers, requestContext: { elb: {} } });
  assert.equal((await balanced({ Host: "[::1]:18080", "X-Forwarded-Port": "80" })).url, "https://[::1]:18080/");
  assert.equal((await balanced(null)).url, "https://localhost/");
  assert.equal((await handler(httpEvent("/open/%2E%2e/admin"), {})).statusCode, 400);
});

test("what only looks like a request goes to the function", async () => {
  const events = [
    { ...httpEvent(), type: "REQUEST" },
    { httpMethod: "GET", requestContext: { routeKey: "$connect", connectionId: "c" } },
    { method: "GET", path: "/" },
    "text",
    null,
  ];
  for (const event of events) assert.equal(await handler(event, {}), "not HTTP");
});
