// The working day: `vernal dev`, and what an application says when its manifest is stale.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { until } from "./support/apps.ts";
import { project, read, write } from "./support/files.ts";
import { CLI, LOOPBACK, script, vernal } from "./support/processes.ts";

const MAIN = 'import app from "../vernal.manifest.ts"; await app.main();';
const route = (name, answer) =>
  `import { builtIns } from "vernal"; import { routes } from "vernal/web";
  export const ${name} = routes({ name: "${name}", needs: { env: builtIns.environment },
    mount: (app, { env }) => app.get("/${name}", (c) => c.text(${answer})) });`;

test("dev follows sources and config files through a broken edit, and stops gracefully", async () => {
  const cwd = project({
    "application.yaml": "word: one",
    "src/main.ts": MAIN,
    "src/a.ts": route("a", 'env.get("word") + env.get("mark")'),
    "src/pool.ts": `import { writeFileSync } from "node:fs"; import { bean } from "vernal";
      export const pool = bean({ name: "pool", create(_, { onClose }) {
        writeFileSync("state.json", String(Math.random()));
        console.log("opened");
        onClose(() => new Promise((done) => setTimeout(done, 20)).then(() => console.log("closed")));
      } });`,
  });
  const dev = script(CLI, ["dev", "--", "--mark=!"], { cwd, env: LOOPBACK });
  const answers = (path, text) =>
    until(async () => {
      const port = dev.output.all.match(/(?<=Listening on port )\d+/g)?.at(-1);
      const answer = await fetch(`http://127.0.0.1:${port}${path}`).then((response) => response.text(), () => "");
      return answer.includes(text);
    }, text).catch(() => assert.fail(`No ${text} from ${path}:\n${dev.output.all}`));
  try {
    await answers("/a", "one!");
    write(cwd, { "application.yaml": "word: two" });
    await answers("/a", "two!");
    write(cwd, { "src/deep/b.ts": "export const b = ;" });
    await dev.waitFor(/error: src\/deep\/b.ts:1[^]*Waiting for a change/);
    write(cwd, { "src/deep/b.ts": route("b", '"added"') });
    await answers("/b", "added");
    rmSync(join(cwd, "src/deep"), { recursive: true });
    await answers("/b", "404");
  } finally {
    dev.kill("SIGINT");
  }
  const { code, all } = await dev.done;
  assert.equal(code, 0, all);
  assert.match(all.match(/^(opened|closed)$/gm).join(" "), /^(opened closed ?){4,}$/);
  assert.doesNotMatch(all, /stale|state\.json/);
});

test("dev refuses an entry that is not there, and under --strict waits for a key to be mended", async () => {
  const cwd = project({ "application.yaml": "server.prot: 1", "src/job.ts": MAIN });
  const missing = await vernal(cwd, "dev");
  assert.deepEqual([missing.code, /no file src\/main.ts/.test(missing.stderr)], [2, true]);
  const dev = script(CLI, ["dev", "src/job.ts", "--strict"], { cwd });
  try {
    await dev.waitFor(/server\.prot[^]*The build failed/);
    write(cwd, { "application.yaml": "server.port: 1" });
    await dev.waitFor(/The application has finished/);
  } finally {
    dev.kill("SIGTERM");
  }
  assert.equal((await dev.done).code, 0);
});

test("a start names what has changed since the build, and passes over edits that the manifest does not need", async () => {
  const bean = (name, value) => `export const ${name} = bean({ name: "${name}", create: () => ${value} });\n`;
  const header = 'import { bean } from "vernal";\n';
  const cwd = project({
    "application.yaml": "vernal.config.import: optional:more/extra.yaml",
    "application-dev.yaml": "a: 1",
    "src/main.ts": MAIN,
    "src/a.ts": header + bean("a", 1),
  });
  await vernal(cwd, "build");
  const start = async (options) => (await script("src/main.ts", [], { cwd, ...options }).done).all;
  write(cwd, { "src/a.ts": `// A comment\n${header}${bean("a", "Math.max(2, 3)")}`, "src/a.test.ts": bean("t", 1) });
  assert.doesNotMatch(await start(), /stale/);

  write(cwd, { "src/a.ts": header + bean("a", 1) + "export const limit = 3;" });
  assert.match(await start(), /WARN.*vernal.manifest.ts may be stale: src\/a.ts was changed. Run vernal build/);
  assert.equal((await vernal(cwd, "build", "--check")).code, 0);

  const descriptor = { ...JSON.parse(read(cwd, "package.json")), version: "2.0.0" };
  write(cwd, { "src/b.ts": header + bean("b", 1), "more/extra.yaml": "b: 1", "package.json": descriptor });
  rmSync(join(cwd, "application-dev.yaml"));
  const said = await start();
  const changes = [
    "is stale",
    "package.json was changed",
    "dev.yaml was removed",
    "extra.yaml was added",
    "b.ts was added",
  ];
  for (const change of changes) assert.ok(said.includes(change), `${change}:\n${said}`);
  if (globalThis.Deno) assert.doesNotMatch(await start({ permissions: ["--allow-env"] }), /stale|Cannot tell|Requires/);
});
