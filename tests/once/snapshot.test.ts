import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { project } from "../support/files.ts";
import { launch, LOOPBACK, vernal } from "../support/processes.ts";

const entry = (sources, before = "") =>
  `import * as v from "valibot";
  import { application, bean, builtIns, runner, settings } from "vernal";
  import { snapshot } from "vernal/snapshot";
  import { routes } from "vernal/web";
  ${before}
  snapshot(application({ name: "shop", sources: [${sources}] }));`;

const build = (cwd) => vernal(cwd, "build", "--snapshot", "entry.ts");

test("a restored process serves, runs its runners, reads its own variables and shuts down", async () => {
  const cwd = project({
    "application.yaml": "db.url: built\ncopy.id: ${random.uuid}",
    "entry.ts": entry(
      `routes({ name: "api", needs: { heavy, db, reader, context: builtIns.context }, mount: (app, { heavy, db, reader, context }) =>
        app.get("/", (c) => c.json({ heavy, db, reader, id: context.id, kind: context.startup.kind, uuid: crypto.randomUUID() })) }),
      runner({ name: "job", run: (_, args) => console.log("job", ...args.nonOptions) })`,
      `const heavy = bean({ name: "heavy", needs: { environment: builtIns.environment }, async create({ environment }, { onClose }) {
        await new Promise((resolve) => setTimeout(resolve, 5));
        console.log("made heavy", environment.get("unchanged"));
        onClose(() => console.log("closed heavy"));
        return crypto.randomUUID();
      } });
      const db = settings("db", v.object({ url: v.string() }));
      const reader = bean({ name: "reader", needs: { context: builtIns.context }, create: ({ context }) => context.environment.get("copy.id") });`,
    ),
  });
  const built = await build(cwd);
  assert.equal(built.code, 0, built.all);
  assert.match(built.all, /made heavy/);
  assert.doesNotMatch(built.all, /job|Listening/);

  const restore = async (env) => {
    await using app = launch("node", ["--snapshot-blob", "vernal.snapshot.blob", "--", "now"], {
      cwd,
      env: { ...LOOPBACK, ...env },
    });
    const body = await (await fetch(await app.url())).json();
    app.kill("SIGTERM");
    const { code, all } = await app.done;
    assert.equal(code, 0, all);
    return { ...body, all };
  };
  const [first, second, cold] = [
    await restore({}),
    await restore({ DB_URL: "restored" }),
    await restore({ SPRING_PROFILES_ACTIVE: "prod" }),
  ];
  assert.match(first.all, /Restored shop in .*\njob now\nclosed heavy\n$/);
  assert.doesNotMatch(first.all, /made heavy|node-server/);
  assert.deepEqual([first.kind, first.db.url, second.db.url, second.heavy], [
    "restored",
    "built",
    "restored",
    first.heavy,
  ]);
  for (const key of ["id", "reader", "uuid"]) assert.notEqual(first[key], second[key], key);
  assert.match(cold.all, /Starting cold.*now \[prod][^]*made heavy[^]*Started shop/);
  assert.equal(cold.kind, "cold");
});

const TROUBLE = {
  "an interval": [
    entry(
      'bean({ name: "fine", create: () => new Promise((resolve) => setTimeout(resolve, 5)) }), bean({ name: "poller", async create() { await null; setInterval(() => {}, 50); } })',
    ),
    /open Timeout, opened by bean "poller"\n[^]*onCheckpoint/,
  ],
  "a server": [
    entry(
      'bean({ name: "socket", create: () => void net.createServer().listen(0, "127.0.0.1") })',
      'import net from "node:net";',
    ),
    /opened by bean "socket"/,
  ],
  "Request in a bean": [
    entry('bean({ name: "eager", create: () => typeof Request })'),
    /Request was used before the snapshot[^]*eager/,
  ],
  "Response at the top level": [entry("", 'new Response("x");'), /Response was used before the snapshot[^]*onStart/],
  "node:http": [
    entry("", 'import http from "node:http"; console.log(http.METHODS);'),
    /node:http was used before the snapshot/,
  ],
  "a top-level await": [entry("", "await null;"), /without await/],
  "no call of snapshot": ["console.log(1);", /never called snapshot/],
};

for (const [name, [code, advice]] of Object.entries(TROUBLE)) {
  test(`with ${name} there is no snapshot, and the build says what to do`, async () => {
    const cwd = project({ "entry.ts": code });
    const result = await build(cwd);
    assert.equal(result.code, 1, result.all);
    assert.match(result.all, advice);
    assert.deepEqual(readdirSync(cwd).filter((file) => file.includes("snapshot")), []);
  });
}
