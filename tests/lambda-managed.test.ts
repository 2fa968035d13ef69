// What the managed Node runtime adds: its streaming global and its console.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { application } from "../mod.ts";
import { lambda, lambdaFunction } from "../src/serverless/lambda/mod.ts";
import { routes } from "../src/web/mod.ts";
import { gate, isolated, until } from "./support/apps.ts";
import { fixture, RUNTIME } from "./support/processes.ts";
import { httpEvent } from "./support/runtime-api.ts";

/** The runtime's global, for as long as the result is held. As there, the head is sent only with the first write. */
function managedRuntime() {
  globalThis.awslambda = {
    streamifyResponse: (handler) => Object.assign(handler, { isStreaming: true }),
    HttpResponseStream: { from: (stream, head) => Object.assign(stream, { pending: head }) },
  };
  return { [Symbol.dispose]: () => delete globalThis.awslambda };
}

function responseStream(onWrite = (done) => done()) {
  return {
    text: "",
    setContentType(type) {
      this.type = type;
    },
    write(chunk, done) {
      this.head = this.pending;
      this.text += Buffer.from(chunk);
      if (done) onWrite(done);
    },
    end() {
      this.hasEnded = true;
    },
  };
}

const serving = (respond, options) =>
  application(isolated({ ...options, sources: [routes({ name: "api", mount: (app) => app.get("/", respond) })] }));
const encode = (text) => new TextEncoder().encode(text);

test("a streaming handler writes each chunk as it comes, awaited or not", async () => {
  using _runtime = managedRuntime();
  const more = gate();
  const start = async (controller) => {
    controller.enqueue(encode("one "));
    await more;
    controller.enqueue(encode("two"));
    controller.close();
  };
  const app = serving((c) => c.body(new ReadableStream({ start }), 201, { "set-cookie": ["a=1", "b=2"] }));
  const handler = lambda(app, { stream: true });
  assert.ok(handler.isStreaming && (await handler).isStreaming);

  const stream = responseStream();
  const done = handler(httpEvent(), stream, {});
  await until(() => stream.text === "one ");
  more.open();
  assert.deepEqual([await done, stream.text, stream.hasEnded], [undefined, "one two", true]);
  const headers = { "content-type": "text/plain;charset=UTF-8" };
  assert.deepEqual(stream.head, { statusCode: 201, headers, cookies: ["a=1", "b=2"] });
});

test("a response without a body still sends its head, and an HTTP API gets a whole result", async () => {
  using _runtime = managedRuntime();
  const handler = await lambda(serving((c) => c.redirect("/new")), { stream: true });
  const [streamed, whole] = [responseStream(), responseStream()];
  await handler(httpEvent(), streamed, {});
  assert.deepEqual([streamed.head, streamed.hasEnded], [{ statusCode: 302, headers: { location: "/new" } }, true]);
  await handler({ ...httpEvent(), requestContext: { apiId: "abc", http: { method: "GET" } } }, whole, {});
  assert.deepEqual([whole.head, whole.type, JSON.parse(whole.text).statusCode], [undefined, "application/json", 302]);
});

test("a write that fails cancels the body, and a body that fails is left for the runtime to report", async () => {
  using _runtime = managedRuntime();
  let [source, pulls, reason] = [undefined, 0, undefined];
  const handler = await lambda(serving((c) => c.body(new ReadableStream(source, { highWaterMark: 0 }))), {
    stream: true,
  });
  source = { pull: (controller) => controller.enqueue(encode(`${++pulls}`)), cancel: (why) => void (reason = why) };
  await assert.rejects(handler(httpEvent(), responseStream((done) => done(new Error("gone"))), {}), /gone/);
  assert.deepEqual([pulls, reason.message], [1, "gone"]);

  source = { pull: (controller) => controller.error(new Error("dried up")) };
  const stream = responseStream();
  await assert.rejects(handler(httpEvent(), stream, {}), /dried up/);
  assert.equal(stream.hasEnded, undefined);
});

test("`stream` is never ignored in silence, nor used with a function without a warning", async () => {
  const logs = [];
  const warnings = () => logs.splice(0).filter(({ level }) => level === "warn").map(({ message }) => message).join();
  const app = serving((c) => c.text("hi"), { logs });
  assert.equal((await (await lambda(app, { stream: true }))(httpEvent(), {})).body, "hi");
  assert.match(warnings(), /Responses are not streamed/);

  using _runtime = managedRuntime();
  await assert.rejects(async () => await lambda(app, { stream: true, adapter: () => {} }), /built-in adapter/);
  await lambda(application(isolated({ logs, sources: [lambdaFunction({ name: "f", run() {} })] })), { stream: true });
  assert.match(warnings(), /not retry the event/);
});

test("records reach the runtime's console at their own level, unless the application has a sink", {
  skip: RUNTIME !== "node",
}, async () => {
  const env = { AWS_LAMBDA_FUNCTION_NAME: "shop", AWS_LAMBDA_LOG_FORMAT: "JSON", LOGGING_LEVEL_SHOP: "trace" };
  const lines = async (...args) => (await fixture("console.ts", args, { env }).done).all.trim().split("\n");
  const levels = ["trace", "debug", "info", "warn", "error"];
  assert.deepEqual(
    (await lines()).map((line) => line.replace(/ .*\[shop]/, "")),
    levels.map((level) => `console.${level} at ${level}`),
  );
  assert.deepEqual(await lines("own"), levels.map((level) => `own at ${level}`));
});

test("the first requests load nothing that the init phase has not", { skip: RUNTIME !== "node" }, async () => {
  for (const classes of ["native", "light"]) {
    const { answers, later } = JSON.parse((await fixture("first-request.ts", [classes]).done).stdout);
    assert.deepEqual([answers[0], later], [200, []], classes);
  }
});
