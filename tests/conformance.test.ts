import assert from "node:assert/strict";
import { test } from "node:test";
import { casesOf, check, TOPICS } from "./conformance/check.ts";
import { start } from "./support/apps.ts";
import { fixture } from "./support/processes.ts";

for (const testCase of TOPICS.flatMap(casesOf)) {
  const { id, files, env = {}, args = [], defaults } = testCase;
  test(id, () => check(testCase, () => start({ files, env, args, defaults })));
}

test("precedence/extensions-2 holds as Spring Boot has it without the two files that only Vernal reads", async () => {
  const { expect, files: { ".env": _dotenv, "application.json": _json, ...files } } = casesOf("precedence")
    .find(({ id }) => id === "precedence/extensions-2");
  await check({ expect }, () => start({ files }));
});

// Spring's create and init are one create, and its failures are all handled, so three things are mapped.
function ourTrace({ id, expect: { trace } }) {
  const mapped = trace.filter((label) => !/^(before-)?init:/.test(label));
  if (id.endsWith("fail-starting-listener")) {
    mapped.splice(-1, 0, "event:failed", "listener:failed:no-context", "reporter");
  }
  if (id.endsWith("fail-refreshed-event")) {
    mapped.splice(mapped.indexOf("destroy:cache"), 0, "stop:late", "stop:middle", "stop:early");
  }
  return mapped;
}

for (const testCase of casesOf("lifecycle")) {
  test(testCase.id, async () => {
    const { code, stdout, all } = await fixture("probe.ts", [JSON.stringify(testCase.scenario)]).done;
    const lines = stdout.trim().split("\n");
    assert.deepEqual(lines.filter((line) => !line.startsWith("from ")), ourTrace(testCase), all);
    assert.equal(lines.find((line) => line.startsWith("from "))?.slice(5), testCase.expect.thrownFrom);
    assert.equal(code, testCase.expect.exitCode);
  });
}
