import assert from "node:assert/strict";
import { createServer } from "node:net";
import { test } from "node:test";
import { bean, run, VernalError } from "../mod.ts";
import { failure } from "./support/apps.ts";
import { folder } from "./support/files.ts";

/** The line that logging `fields` prints. */
async function printed(format, fields, defaults) {
  const lines = [];
  await using context = await run({
    name: "shop",
    version: "1.2.3",
    args: [],
    env: format ? { LOGGING_STRUCTURED_FORMAT_CONSOLE: format } : {},
    cwd: folder(),
    defaults: { "vernal.main.register-shutdown-hook": false, ...defaults },
    host: { print: (line) => lines.push(line) },
  });
  context.logger("pay").error("Failed", fields);
  return format ? JSON.parse(lines.at(-1)) : lines.at(-1);
}

test("an Error keeps its message, its own fields and its causes, in any field and at any depth", async () => {
  const inner = new AggregateError([new RangeError("first"), new Error("second")]);
  const error = Object.assign(new Error("declined", { cause: inner }), { code: 51 });
  const tidy = Object.assign(new Error("outer", { cause: new Error("hidden") }), { toJSON: () => ({ status: 502 }) });
  const fields = { retry: { all: [error] }, tidy };
  const record = await printed("ecs", fields);
  const errors = [{ name: "RangeError", message: "first" }, { name: "Error", message: "second" }];
  const cause = { name: "AggregateError", message: "", errors };
  assert.deepEqual(record.retry.all, [{ code: 51, name: "Error", message: "declined", cause }]);
  assert.deepEqual([record.tidy.status, record.tidy.cause.message], [502, "hidden"]);
  assert.match(await printed(undefined, fields), /declined.*first.*second/);
  assert.match(await printed(undefined, { error }), /declined[^]*Caused by: [^]*first[^]*Caused by: [^]*second/);
  assert.match(await printed(undefined, { error: { last: error } }), /declined/);
});

test("only a true cycle is cut", async () => {
  const address = { city: "Oslo" };
  const error = new Error("loop");
  error.cause = { error, address };
  const record = await printed("logstash", { billing: address, shipping: [address, address], err: error });
  assert.deepEqual([record.billing, record.shipping], [address, [address, address]]);
  assert.deepEqual(record.err.cause, { error: "[circular]", address });
});

test("ECS has the service and the error's type", async () => {
  const { service, error } = await printed("ecs", { error: new RangeError("too much") });
  assert.deepEqual([service, error.type, error.message], [
    { name: "shop", version: "1.2.3" },
    "RangeError",
    "too much",
  ]);
  const own = { name: "till", version: "2", environment: "staging" };
  assert.deepEqual((await printed("ecs", {}, { "logging.structured.ecs.service": own })).service, own);
});

test("a field with the name of one of the format's own is kept beside it", async () => {
  const { service, _service, message, _message } = await printed("ecs", { service: "pay", message: "mine" });
  assert.deepEqual([service.name, _service, message, _message], ["shop", "pay", "Failed", "mine"]);
});

test("GELF's fields have only the names and types that it allows", async () => {
  const { _a_b, _ok } = await printed("gelf", { "a b": 1, ok: true });
  assert.deepEqual([_a_b, _ok], [1, "true"]);
});

test("GELF has its own fields, and the record's are flat and have an underscore", async () => {
  const fields = { id: "a1", total: 3, items: [{ sku: 1 }], host: "mine", error: new RangeError("too much") };
  const { timestamp, full_message, ...record } = await printed("gelf", fields);
  assert.deepEqual(record, {
    version: "1.1",
    host: "shop",
    short_message: "Failed",
    level: 3,
    _level_name: "ERROR",
    _log_logger: "pay",
    _service_version: "1.2.3",
    _error_type: "RangeError",
    __id: "a1",
    _total: 3,
    _items: '[{"sku":1}]',
    _host: "mine",
  });
  assert.match(full_message, /too much/);
  assert.equal(String(Math.floor(timestamp)).length, 10);
  assert.equal((await printed("gelf", {}, { "logging.structured.gelf.host": "pod-7" })).host, "pod-7");
});

test("a Description goes down to the root causes, and names the address that refused", async () => {
  const throwing = (error) => ({ sources: bean({ name: "db", create: () => Promise.reject(error) }) });
  const cause = new AggregateError([new Error("refused at ::1"), new Error("refused at 127.0.0.1")]);
  const roots = /No database\nCaused by: refused at ::1\nCaused by: refused at 127.0.0.1/;
  await failure(throwing(new Error("No database", { cause })), "bean-failed", roots);
  await failure(throwing(new VernalError("missing-key", "No database", { cause, action: "" })), "missing-key", roots);
  await failure(
    throwing(new Error("db: locked", { cause: new Error("locked") })),
    "bean-failed",
    /failed: db: locked$/,
  );

  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const address = `127.0.0.1:${server.address().port}`;
  await new Promise((resolve) => server.close(resolve));
  const rates = bean({ name: "rates", create: () => fetch(`http://${address}/`) });
  await failure({ sources: rates }, "bean-failed", /refused/i, new RegExp(address));
});
