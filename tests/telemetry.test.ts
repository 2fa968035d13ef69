import assert from "node:assert/strict";
import { test } from "node:test";
import { bean } from "../mod.ts";
import { openTelemetry, performanceMeasures } from "../src/application/telemetry.ts";
import { start } from "./support/apps.ts";

test("steps become performance measures and spans", async () => {
  const spans = [];
  const tracer = {
    startSpan(name, { startTime }, parent) {
      const span = { name, startTime, parent, end: (time) => span.endTime = time };
      spans.push(span);
      return span;
    },
  };
  const sources = [
    bean({ name: "measured", create() {} }),
    performanceMeasures(),
    openTelemetry({ tracer, parentOf: (span) => span }),
  ];
  await using context = await start({ sources });
  const step = context.startup.steps.find(({ name }) => name === "measured");
  assert.ok(Math.abs(performance.getEntriesByName("vernal:measured")[0].duration - step.duration) < 0.01);
  const span = spans.find(({ name }) => name === "measured");
  assert.deepEqual([span.parent.name, span.parent.parent.name, span.startTime], [
    "refresh",
    "vernal.start",
    context.startup.startTime + step.start,
  ]);
  assert.ok(spans.every(({ startTime, endTime }) => endTime >= startTime));
});
