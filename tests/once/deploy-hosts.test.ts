// The build says so when the host could not start what it is given.
import assert from "node:assert/strict";
import { test } from "node:test";
import { build, HOSTS } from "../support/deployables.ts";
import { project, write } from "../support/files.ts";
import { vernal } from "../support/processes.ts";

const NO_BEANS = { "src/none.ts": "export const none = [];" };

test("an entry for another target is refused or warned of", async () => {
  const cwd = project({ ...HOSTS, ...NO_BEANS });
  const { code, stderr } = await vernal(cwd, "build", "--target=workers");
  assert.equal(code, 1);
  assert.match(stderr, /src\/main.ts has no default export/);
  assert.match(await build(cwd, "lambda"), /warning: src\/main.ts exports no handler/);
  assert.match(await build(cwd, "deno", "--entry=hosts/lambda.ts"), /warning: .* is an entry for lambda/);
  assert.match(await build(cwd, "node", "--entry=hosts/worker.ts"), /warning: .* is an entry for workers/);
});

test("a Worker is warned of Node's built-ins in just the environments that lack them", async () => {
  const env = {
    flagged: { compatibility_flags: ["nodejs_compat"] },
    early: { compatibility_date: "2024-09-22", compatibility_flags: ["nodejs_compat"] },
    late: { compatibility_date: "2026-08-04" },
  };
  const cwd = project({
    ...NO_BEANS,
    "src/main.ts": 'import sign from "signer"; export default { fetch: sign };',
    "node_modules/signer/package.json": { name: "signer" },
    "node_modules/signer/index.js": 'module.exports = require("crypto").sign;',
    "wrangler.json": { name: "demo", compatibility_date: "2026-08-03", env },
  });
  const warnings = (await build(cwd, "workers")).match(/(?<=loads node:crypto, for signer\. Add ).*(?= in the)/g);
  const advice = '"nodejs_compat" to compatibility_flags';
  assert.deepEqual(warnings, [advice, `${advice} under env.early`]);

  write(cwd, {
    "src/main.ts": `import { createRequire } from "node:module";
      export default { fetch: () => createRequire(import.meta.url)("signer") };`,
  });
  assert.match(await build(cwd, "workers"), /src\/main.ts looks for signer in node_modules/);
});
