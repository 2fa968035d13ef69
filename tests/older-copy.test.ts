import assert from "node:assert/strict";
import { test } from "node:test";
import { bean, configuration } from "../mod.ts";
import { hostedManifest } from "../src/application/manifest.ts";
import { handler } from "../src/web/mod.ts";
import { failure, start } from "./support/apps.ts";

// As the release that wrote manifests of format 2 made them.
const create = () => 1;
const OLDER = {
  "One listener": { "~kind": "listener", value: { type: "ready", handle() {} }, order: undefined },
  '"auto"': { "~kind": "configuration", name: "auto", sources: [] },
  "One beanProcessor": configuration({ name: "outer", sources: [{ "~kind": "beanProcessor", value: create }] }),
  '"maybe"': { "~kind": "bean", name: "maybe", create, when: { name: "c", test: () => true, "~decide": create } },
  '"api"': { "~kind": "bean", name: "api", create, "~brings": [{ "~kind": "bean", name: "vernal.web", create }] },
};

for (const [title, source] of Object.entries(OLDER)) {
  test(`${title} from an older copy of Vernal is refused, not passed over`, async () => {
    const message = new RegExp(`^${title} was made by an older copy`);
    await failure({ sources: [[source]] }, "invalid-source", message);
    const hosted = hostedManifest({ format: 2, sources: [source], extensions: [], files: [], packages: [] });
    const quiet = { ...hosted, run: (overrides) => hosted.run({ ...overrides, host: { print() {} } }) };
    await assert.rejects(handler(quiet).start(), { code: "invalid-source", message });
  });
}

test("a plain bean and a log sink from an older copy work", async () => {
  const older = { "~kind": "bean", name: "older", create };
  const user = bean({ name: "user", needs: { older }, create: ({ older }) => older + 1 });
  await using context = await start({ sources: [older, user, { "~kind": "logSink", value() {} }] });
  assert.equal(context.get(user), 2);
});

test("a bean whose options have a value is not taken for an older extension", async () => {
  const valued = bean({ name: "valued", value: "extra", create });
  await using context = await start({ sources: valued });
  assert.equal(context.get(valued), 1);
});
