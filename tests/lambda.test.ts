import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { handle } from "hono4/aws-lambda";
import { application, bean } from "../mod.ts";
import { lambda, lambdaFunction } from "../src/serverless/lambda/mod.ts";
import { routes } from "../src/web/mod.ts";
import { isolated, sleep } from "./support/apps.ts";
import { fixture } from "./support/processes.ts";
import { httpEvent, runtimeApi } from "./support/runtime-api.ts";

const echo = routes({
  name: "echo",
  mount: (app) =>
    app.get("/bytes", (c) => c.body(new Uint8Array([0, 255, 1]), 200, { "content-type": "image/png" }))
      .post("/echo", async (c) => {
        for (const cookie of ["a=1", "b=2"]) c.header("set-cookie", cookie, { append: true });
        return c.json({
          query: c.req.queries(),
          cookie: c.req.header("cookie"),
          body: await c.req.text(),
          id: c.env.lambdaContext.awsRequestId,
        }, 201);
      }),
});

test("the handler starts during init, and sends other events to the function", async () => {
  let starts = 0;
  const sources = [
    echo,
    bean({ name: "db", create: () => starts++ }),
    lambdaFunction({ name: "count", run: (_, { Records }) => Records.length }),
  ];
  const handler = await lambda(application(isolated({ sources })));
  assert.equal(starts, 1);
  assert.equal(await handler({ Records: [1, 2] }, {}), 2);
  const { body, isBase64Encoded } = await handler(httpEvent("/bytes"), {});
  assert.deepEqual([body, isBase64Encoded, starts], ["AP8B", true, 1]);
  await assert.rejects(lambda(application(isolated({ sources: [echo] })))({ Records: [] }, {}), /not an HTTP request/);
  await assert.rejects(async () => await lambda(application(isolated({ args: ["--="] }))), {
    code: "invalid-argument",
  });
});

test("each kind of HTTP event gets the answer that Hono's own adapter gives", async () => {
  const app = application(isolated({ sources: [echo] }));
  const [ours, honos] = [await lambda(app), await lambda(app, { adapter: handle })];
  const body = { body: Buffer.from("雪").toString("base64"), isBase64Encoded: true };
  const first = {
    ...body,
    httpMethod: "POST",
    path: "/echo",
    multiValueHeaders: { host: ["example.test"], cookie: ["x=1; y=2"] },
  };
  const events = [
    {
      ...httpEvent("/echo"),
      ...body,
      rawQueryString: "q=a%20b&q=%26",
      cookies: ["x=1", "y=2"],
      requestContext: { domainName: "example.test", http: { method: "POST" } },
    },
    { ...first, requestContext: { domainName: "example.test" }, multiValueQueryStringParameters: { q: ["a b", "&"] } },
    { ...first, requestContext: { elb: {} }, multiValueQueryStringParameters: { q: ["a%20b", "%26"] } },
  ];
  for (const event of events) {
    const [result, reference] = [await ours(event, { awsRequestId: "r" }), await honos(event, { awsRequestId: "r" })];
    assert.deepEqual(JSON.parse(result.body), { query: { q: ["a b", "&"] }, cookie: "x=1; y=2", body: "雪", id: "r" });
    const essence = (
      { statusCode, body, cookies, multiValueHeaders },
    ) => [statusCode, body, cookies ?? multiValueHeaders["set-cookie"]];
    assert.deepEqual(essence(result), essence(reference));
  }
});

const runtime = (api, env) => fixture("function.ts", [], { env: { ...api.env, ...env } });

test("the runtime answers, reports errors, echoes the invocation id, and goes on after a 410 and a freeze", async () => {
  await using api = await runtimeApi();
  await using process = runtime(api, { AWS_LAMBDA_INITIALIZATION_TYPE: "provisioned-concurrency" });
  const first = await api.invoke({}, "one");
  assert.deepEqual([
    first.path,
    first.headers["lambda-runtime-invocation-id"],
    first.body.id,
    first.body.kind,
    first.body.hasTime,
  ], ["invocation/one/response", "echo-one", "one", "provisioned", true]);
  const failed = await api.invoke({ fail: true }, "two");
  assert.deepEqual([failed.path, failed.body.errorType, failed.body.errorMessage], [
    "invocation/two/error",
    "RangeError",
    "out of range",
  ]);
  await api.invoke({}, "expired");

  process.kill("SIGSTOP");
  const thawed = api.invoke({});
  await sleep(200);
  process.kill("SIGCONT");
  assert.equal((await thawed).body.timeToReady, first.body.timeToReady);
  assert.equal((await api.invoke(httpEvent())).body.body, "hi");
});

test("on managed instances, invocations run at the same time", async () => {
  await using api = await runtimeApi();
  await using _process = runtime(api, {
    AWS_LAMBDA_INITIALIZATION_TYPE: "lambda-managed-instances",
    AWS_LAMBDA_MAX_CONCURRENCY: "2",
  });
  const first = api.invoke({ meet: true }, "a");
  await sleep(10);
  assert.deepEqual((await Promise.all([first, api.invoke({ meet: true }, "b")])).map(({ body }) => body.id), [
    "a",
    "b",
  ]);
});

test("under SnapStart it checkpoints before its lifecycles, and frozen time is not start-up", async () => {
  await using api = await runtimeApi();
  await using process = runtime(api, {
    AWS_LAMBDA_INITIALIZATION_TYPE: "snap-start",
    VERNAL_MAIN_STARTUP_TIMEOUT: "2s",
  });
  const restore = await api.poll("restore/next");
  await process.waitFor(/create\ncheckpoint\n$/);
  process.kill("SIGSTOP");
  await sleep(2100);
  const restoredAt = performance.now();
  restore.end();
  process.kill("SIGCONT");
  const { body } = await api.invoke({});
  assert.equal(body.kind, "restored");
  assert.ok(body.timeToReady < performance.now() - restoredAt && body.uptime < performance.now() - restoredAt);
  assert.notEqual(body.random, (await api.invoke({})).body.random);
  await process.waitFor(/checkpoint\nrestore\nstart\n.*Restored fn in/);
});

for (
  const [fail, path, type] of [["create", "init/error", "InitError"], [
    "checkpoint",
    "init/error",
    "BeforeSnapshotError",
  ], ["restore", "restore/error", "AfterRestoreError"]]
) {
  test(`a failure in ${fail} is posted to ${path} as ${type}, and ends the process`, async () => {
    await using api = await runtimeApi();
    await using process = runtime(api, { AWS_LAMBDA_INITIALIZATION_TYPE: "snap-start", FAIL: fail });
    if (fail === "restore") (await api.poll("restore/next")).end();
    const { headers, body } = await api.post(path);
    assert.equal(headers["lambda-runtime-function-error-type"], `Runtime.${type}`);
    assert.match(body.errorMessage, new RegExp(`${fail} refused`));
    assert.equal((await process.done).code, 1);
  });
}
