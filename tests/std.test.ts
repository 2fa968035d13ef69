import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { stdDotenv, stdYaml } from "../src/config/std.ts";
import { casesOf, check } from "./conformance/check.ts";
import { environmentOf, start } from "./support/apps.ts";
import { formatSuite } from "./support/format-suite.ts";

// The packages are used where they resolve to files: in node_modules, or through an import map. Tests do not go to the
// network unasked, so to fetch them from JSR: JSR=1 deno test -A --no-check --node-modules-dir=auto tests/std.test.ts
async function load(name) {
  const url = await Promise.try(() => import.meta.resolve(name)).catch(() => "");
  return url.startsWith("file:") || (url && process.env.JSR) ? await import(url) : {};
}

const [{ parseAll }, { parse }] = [await load("@std/yaml"), await load("@std/dotenv")];
const options = { skip: !(parseAll && parse) && "@std/yaml and @std/dotenv do not resolve here" };
const sources = [stdYaml(parseAll), stdDotenv(parse)];

formatSuite("@std", sources, options);

test("@std: the conformance cases with YAML give the same results", options, async () => {
  for (const testCase of ["yaml", "binding", "conversion", "imports", "profiles", "placeholders"].flatMap(casesOf)) {
    const { id, files, env = {}, args = [], defaults } = testCase;
    await check(testCase, () => start({ files, env, args, defaults, sources })).catch((error) =>
      assert.fail(`${id}: ${error.message}`)
    );
  }
});

test("the parsers that are passed in are the ones used, and never see what would trip them", async () => {
  const calls = [];
  const sources = [
    stdYaml((...args) => (calls.push(args), [{ a: "from std" }])),
    stdDotenv((text) => (calls.push(text), { VALUE: text.slice(6) })),
  ];
  const environment = await environmentOf({ sources, files: { "application.yaml": "a: 1", ".env": "B=$B#1" } });
  assert.deepEqual([environment.get("a"), environment.get("b")], ["from std", "$B#1"]);
  assert.doesNotMatch(calls[0], /[$#]/);
  assert.deepEqual(calls[1], ["a: 1", { schema: "failsafe" }]);
});
