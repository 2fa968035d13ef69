import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { hostedManifest, manifest, standalone } from "../src/application/manifest.ts";
import { handler, routes } from "../src/web/mod.ts";
import { casesOf, check, TOPICS } from "./conformance/check.ts";
import { isolated } from "./support/apps.ts";
import { folder, project, ROOT } from "./support/files.ts";
import { LOOPBACK, script } from "./support/processes.ts";

/** A manifest has only what its files lead to: not what is mounted, named from outside, or in `.env`. */
function applies({ files = {}, env = {}, args = [] }) {
  const outside = JSON.stringify([env, args]);
  return Object.keys(files).length && !/config.(import|location|additional|name)|CONF_DIR/i.test(outside) &&
    !/configtree:|env:|\.env/.test(JSON.stringify(files));
}

const cases = TOPICS.flatMap(casesOf).filter(applies);

test(`${cases.length} conformance cases give the same results from a manifest, or have files that the build refuses`, async () => {
  const files = cases.flatMap(({ files }, index) =>
    Object.entries({ ...files, "src/app.ts": "" }).map(([path, text]) => [`${index}/${path}`, text])
  );
  const cwd = project({
    ...Object.fromEntries(files),
    "build-all.mjs": `import { cli } from ${JSON.stringify(join(ROOT, "dist/src/cli/cli.js"))};
      for (let index = 0; index < ${cases.length}; index++) await cli(["build", "--cwd", String(index)]);
      process.exit();`,
  });
  const { all } = await script("build-all.mjs", [], { cwd }).done;
  let checked = 0;
  for (const [index, testCase] of cases.entries()) {
    const { id, env = {}, args = [], defaults, expect, differs } = testCase;
    if (!readdirSync(join(cwd, `${index}`)).includes("vernal.manifest.ts")) {
      // The build reads every profile's files, so it refuses what would stop any start.
      assert.ok(
        expect.error?.at === "start" || /stops/.test(differs) || /unloaded-or-late-1|masked-active-1/.test(id),
        `${id}:\n${all}`,
      );
      continue;
    }
    const { default: app } = await import(join(cwd, `${index}/vernal.manifest.ts`));
    await check(testCase, () => app.run(isolated({ env, args, defaults, cwd: folder() }))).catch((error) =>
      assert.fail(`${id}: ${error.message}`)
    );
    checked++;
  }
  assert.ok(checked > 140, `${checked}`);
});

test("told to import what it does not have, a manifest says so, without the location's password", async () => {
  const app = manifest({ format: 1, sources: [], extensions: [], files: [], packages: [] });
  const logs = [];
  await (await app.run(
    isolated({ logs, env: { SPRING_CONFIG_IMPORT: "optional:configserver:http://me:hunter2@host" } }),
  )).close();
  assert.match(logs[0].message, /configserver:http:\/\/\*+@host" is not in the manifest/);
  await assert.rejects(app.run(isolated({ args: ["--spring.config.location=file:etc/"] })), {
    code: "config-not-found",
  });
});

test("a manifest of an unknown format says so", () => {
  for (const open of [manifest, hostedManifest]) assert.throws(() => open({ format: 3 }), { code: "invalid-manifest" });
});

test("the hosted export answers through a host, and only the default export listens", async () => {
  const api = routes({ name: "api", mount: (app) => app.get("/", (c) => c.text("hi")) });
  const { sources, defaults } = isolated({ sources: [api] });
  const hosted = hostedManifest({ format: 2, sources, extensions: [], files: [], packages: [] });
  const options = { args: [], env: LOOPBACK, banner: false, defaults };

  const app = handler({ run: (overrides) => hosted.run({ ...options, ...overrides }) });
  assert.equal(await (await app.fetch(new Request("http://localhost/"))).text(), "hi");
  await app.close();
  await assert.rejects(hosted.run(options), { code: "invalid-manifest", action: /default export/ });
  await using context = await standalone(hosted).run(options);
  assert.equal(await (await fetch(`http://127.0.0.1:${context.environment.get("local.server.port")}`)).text(), "hi");
});
