// Binding gives what the schema library gives, however the value is written.
import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { optionsFor } from "../src/serverless/workers/bindings.ts";
import { environmentOf, seeded } from "./support/apps.ts";
import { asData, asProperties, asVariables, sampleOf } from "./support/schema-samples.ts";

const SEEDS = 150;
const LIBRARIES = ["valibot", "zod", "arktype"];

const WAYS = {
  YAML: (data) => ({ files: { "application.yaml": `app: ${JSON.stringify(data)}` } }),
  properties: (data) => ({ files: { "application.properties": asProperties(data) } }),
  variables: (data) => ({ env: asVariables(data) }),
  JSON: (data) => ({ files: { "application.json": JSON.stringify({ app: data }) } }),
  "a Worker's JSON": (data) => optionsFor({ APP: data }),
};

function outcome(environment, schema) {
  try {
    return { value: environment.bind("app", schema) };
  } catch (error) {
    return { error: error.message };
  }
}

/** Each library whose schema accepts the value, with what it makes of it. */
function verdictsOf(sample, value) {
  return LIBRARIES.filter((library) => sample[library])
    .map((library) => ({ library, schema: sample[library], ...sample[library]["~standard"].validate(value) }))
    .filter(({ issues }) => !issues);
}

test("a value that a schema accepts binds to what its library gives, from every kind of source", async () => {
  const counts = { valibot: 0, zod: 0, arktype: 0 };
  for (let seed = 0; seed < SEEDS; seed++) {
    const sample = sampleOf(seeded(seed), 3);
    const value = sample.value();
    const data = asData(value);
    const environments = {};
    for (const [way, write] of Object.entries(WAYS)) environments[way] = await environmentOf(write(data));
    // JSON's null sets nothing, so such a value cannot be written in it.
    const hasNull = /[:[,]null|^null/.test(JSON.stringify(data));
    for (const { library, schema, value: expected } of verdictsOf(sample, value)) {
      const label = (way) => `seed ${seed}, ${library}, ${way}: ${inspect(data, { depth: 9 })}`;
      for (const way of Object.keys(WAYS).filter((way) => !hasNull || !way.includes("JSON"))) {
        assert.deepEqual(outcome(environments[way], schema), { value: expected }, label(way));
      }
      const [worker, file] = [environments["a Worker's JSON"], environments.JSON].map((at) => outcome(at, schema));
      assert.deepEqual([worker.value, !!worker.error], [file.value, !!file.error], label("both kinds of JSON"));
      counts[library]++;
    }
  }
  assert.ok(counts.valibot === SEEDS && counts.zod > SEEDS / 3 && counts.arktype > SEEDS / 8, inspect(counts));
});

/** Objects merge key by key, so only what the higher value has can be asked of the result. */
function assertHas(actual, expected, written, label) {
  if (Object.getPrototypeOf(written ?? 0) !== Object.prototype && !(written instanceof Map)) {
    return assert.deepEqual(actual, expected, label);
  }
  const at = (holder, key) => holder instanceof Map ? holder.get(key) : holder?.[key];
  for (const key of written instanceof Map ? written.keys() : Object.keys(written)) {
    assertHas(at(actual, key), at(expected, key), at(written, key), label);
  }
}

test("a higher source wins, also where the two fit different options", async () => {
  let compared = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const sample = sampleOf(seeded(seed), 2);
    const [lower, higher] = [sample.value(), sample.value()];
    const environment = await environmentOf({ ...WAYS.YAML(asData(lower)), ...WAYS.variables(asData(higher)) });
    for (const { library, schema, value: expected } of verdictsOf(sample, higher)) {
      const label = `seed ${seed}, ${library}: ${inspect([lower, higher], { depth: 9 })}`;
      const { value, error } = outcome(environment, schema);
      // A tag from above may choose an option that the lower source's other keys do not suit.
      if (error && /kind|formatVersion/.test(label)) continue;
      assert.equal(error, undefined, label);
      assertHas(value, expected, higher, label);
      compared++;
    }
  }
  assert.ok(compared > SEEDS * 1.5, `${compared}`);
});
