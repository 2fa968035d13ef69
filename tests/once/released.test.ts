// What users stored with a release must open in every later one. Add fixtures to ../released; never edit them.
import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { project, ROOT } from "../support/files.ts";
import { succeed, vernal } from "../support/processes.ts";
import { typeCheck } from "../support/typescript.ts";

function released(name, files) {
  const cwd = project(files, ["@types/node"]);
  cpSync(join(ROOT, "tests/released", name), cwd, { recursive: true });
  return cwd;
}

const MAIN = `import { builtIns, token } from "vernal";
  import app from "./vernal.manifest.ts";
  const context = await app.run({ profiles: ["dev"], env: { WHO: "Ada" } });
  console.log(JSON.stringify([context.name, context.get(builtIns.banner), context.get(token("summary")), String(context.environment.origin("a.b"))]));`;

for (const name of readdirSync(join(ROOT, "tests/released")).filter((name) => name.startsWith("manifest-"))) {
  const origin = name.endsWith("imports") ? "more.yaml:1" : "application-dev.properties:1";
  test(`${name} still compiles and runs, with all that it holds`, async () => {
    const cwd = released(name, { "main.ts": MAIN });
    await typeCheck(cwd);
    const last = (await succeed("node", ["main.ts"], { cwd })).trim().split("\n").at(-1);
    assert.deepEqual(JSON.parse(last), [
      "demo",
      "demo 1.2.3",
      { b: "dev", list: [1, 2], greeting: "Hallo, Ada" },
      origin,
    ]);
  });
}

test("a saved benchmark of format 1 still serves as a baseline", async () => {
  const cwd = released("benchmark-1", { "job.ts": 'import { main } from "vernal"; await main();' });
  const { stdout, all } = await vernal(cwd, "bench", "job.ts", "--runs", "1", "--baseline", "saved.json");
  assert.equal(stdout.match(/Against the baseline's [\d.]+ ms/g)?.length, 3, all);
});
