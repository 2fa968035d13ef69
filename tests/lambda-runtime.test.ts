// The custom runtime against what AWS's guide asks of one.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createServer } from "node:net";
import { test } from "node:test";
import { send } from "../src/serverless/lambda/runtime/http-client.ts";
import { until } from "./support/apps.ts";
import { fixture } from "./support/processes.ts";
import { httpEvent, runtimeApi } from "./support/runtime-api.ts";

const runtime = (api, env) => fixture("custom-runtime.ts", [], { env: { ...api.env, ...env } });
const TRACE = { "lambda-runtime-trace-id": "Root=1-a;Sampled=1" };

test("the context has all that the variables and headers say, and the trace variable follows each invocation", async () => {
  await using api = await runtimeApi();
  await using _process = runtime(api, {
    AWS_LAMBDA_FUNCTION_NAME: "shop",
    AWS_LAMBDA_FUNCTION_VERSION: "7",
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: "128",
    AWS_LAMBDA_LOG_GROUP_NAME: "group",
    AWS_LAMBDA_LOG_STREAM_NAME: "stream",
  });
  const { body } = await api.invoke({}, "one", {
    ...TRACE,
    "lambda-runtime-invoked-function-arn": "arn:shop",
    "lambda-runtime-aws-tenant-id": "blue",
    "lambda-runtime-cognito-identity": '{"cognitoIdentityId":"i","cognitoIdentityPoolId":"p"}',
    "lambda-runtime-client-context": '{"custom":{"plan":"gold"}}',
  });
  assert.deepEqual(body, {
    awsRequestId: "one",
    invokedFunctionArn: "arn:shop",
    functionName: "shop",
    functionVersion: "7",
    memoryLimitInMB: "128",
    logGroupName: "group",
    logStreamName: "stream",
    tenantId: "blue",
    identity: { cognitoIdentityId: "i", cognitoIdentityPoolId: "p" },
    clientContext: { custom: { plan: "gold" } },
    xRayTraceId: "Root=1-a;Sampled=1",
    traceId: "Root=1-a;Sampled=1",
    variable: "Root=1-a;Sampled=1",
  });
  const { variable, tenantId } = (await api.invoke({})).body;
  assert.deepEqual([variable, tenantId], [undefined, undefined]);
  const garbled = await api.invoke({}, "two", { "lambda-runtime-client-context": "{" });
  assert.equal(garbled.path, "invocation/two/error");

  const { headers } = await api.invoke({ error: "no\r\n雪" });
  const [exception] = JSON.parse(headers["lambda-runtime-function-xray-error-cause"]).exceptions;
  assert.deepEqual([exception.type, exception.message], ["RangeError", "no\r\n雪"]);
});

test("large payloads pass both ways, a 413 is survived, and a 500 ends the process", async () => {
  await using api = await runtimeApi();
  await using process = runtime(api);
  const text = "雪é".repeat(200_000);
  assert.ok((await api.invoke({ text, times: 5 })).body.echo === text.repeat(5));
  await api.invoke({ text, times: 7 }, "huge");
  await process.waitFor(/WARN.*the result of invocation huge/);
  await api.invoke({}, "lost");
  const { code, all } = await process.done;
  assert.equal(code, 1);
  assert.match(all, /answered 500 to the result of invocation lost/);
});

test("the Runtime API is never reached through a proxy", async () => {
  await using api = await runtimeApi();
  await using proxy = await runtimeApi();
  const url = `http://${proxy.env.AWS_LAMBDA_RUNTIME_API}`;
  const env = { HTTP_PROXY: url, http_proxy: url, ALL_PROXY: url, NO_PROXY: "", no_proxy: "", NODE_USE_ENV_PROXY: "1" };
  await using _process = runtime(api, env);
  assert.equal((await api.invoke({}, "direct")).body.awsRequestId, "direct");
});

test("a response is posted as it is produced, and a failure halfway goes in the trailers", async () => {
  await using api = await runtimeApi();
  await using process = runtime(api, { AWS_LAMBDA_MAX_CONCURRENCY: "2" });
  const head = { statusCode: 201, headers: { "content-type": "text/event-stream" }, cookies: ["a=1"] };
  const partsOf = ({ text }) => text.split("\0".repeat(8)).map((part, index) => index ? part : JSON.parse(part));
  const held = async (ending) => {
    const post = await api.invoke(httpEvent("/held"));
    await until(() => post.text.endsWith("first "));
    await api.invoke({ finish: true, ...ending });
    await until(() => post.trailers);
    return post;
  };

  const whole = await held();
  assert.equal(whole.headers["content-type"], "application/vnd.awslambda.http-integration-response");
  assert.deepEqual([...partsOf(whole), { ...whole.trailers }], [head, "first 雪", {}]);

  const broken = await held({ error: "dried up" });
  assert.deepEqual(partsOf(broken), [head, "first "]);
  assert.equal(broken.trailers["lambda-runtime-function-error-type"], "RangeError");
  const report = Buffer.from(broken.trailers["lambda-runtime-function-error-body"], "base64");
  assert.equal(JSON.parse(report).errorMessage, "dried up");
  await process.waitFor(/failed\n.*dried up/);

  const empty = await api.invoke(httpEvent("/moved"));
  await until(() => empty.trailers);
  assert.deepEqual(partsOf(empty), [{ statusCode: 302, headers: { location: "/" } }, ""]);

  // A load balancer cannot take a stream, and concurrent invocations cannot share the trace variable.
  const balanced = await api.invoke({ httpMethod: "GET", path: "/moved", requestContext: { elb: {} } });
  assert.equal(balanced.body.statusCode, 302);
  const { variable, xRayTraceId } = (await api.invoke({}, "traced", TRACE)).body;
  assert.deepEqual([variable, xRayTraceId], [undefined, "Root=1-a;Sampled=1"]);
});

test("with Lambda's JSON format, every line is JSON with a level and a timestamp", async () => {
  for (const format of [{}, { LOGGING_STRUCTURED_FORMAT_CONSOLE: "ecs" }]) {
    await using api = await runtimeApi();
    await using process = runtime(api, { AWS_LAMBDA_LOG_FORMAT: "JSON", ...format });
    await api.invoke({ error: "out of stock" }, "one");
    await process.waitFor(/out of stock.*\n/);
    const lines = process.output.all.trim().split("\n").map((line) => JSON.parse(line));
    assert.deepEqual(lines.map(({ level }) => level), ["INFO", "INFO", "ERROR"]);
    for (const { timestamp } of lines) assert.equal(new Date(timestamp).toISOString(), timestamp);
    assert.equal("ecs" in lines[0], Object.keys(format).length > 0);
  }
});

test("a reply is read however it is framed, and one that is cut short is an error", async () => {
  const bodyOf = async (reply) => {
    const server = createServer((socket) => socket.once("data", () => socket.end(reply)));
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const url = new URL(`http://127.0.0.1:${server.address().port}/`);
    return (await send(url, { method: "GET" }).finally(() => server.close())).body;
  };
  const [sized, chunked] = ["Content-Length: 4", "Transfer-Encoding: chunked"].map((header) =>
    `HTTP/1.1 200 OK\r\n${header}\r\n\r\n`
  );
  assert.equal(await bodyOf(`${sized}雪\n`), "雪\n");
  assert.equal(await bodyOf(`${chunked}3\r\n雪\r\nA;x=y\r\n0123456\r\n9\r\n0\r\n\r\n`), "雪0123456\r\n9");
  assert.equal(await bodyOf("HTTP/1.1 200 OK\r\n\r\nto the end"), "to the end");
  for (const reply of ["", "HTTP/1.1 200 OK\r\nA: b", `${sized}ab`, `${chunked}1\r\na\r\n`, `${chunked}zz\r\n`]) {
    await assert.rejects(bodyOf(reply), /cut short/);
  }
});
