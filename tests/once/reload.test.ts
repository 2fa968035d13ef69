// Hosts that evaluate the entry again in the same process.
import assert from "node:assert/strict";
import { test } from "node:test";
import { project, write } from "../support/files.ts";
import { launch, LOOPBACK, vernal } from "../support/processes.ts";

const beans = (edition) =>
  `import { bean } from "vernal"; import { routes } from "vernal/web";
  export const pool = bean({ name: "pool", create: (_, { onClose }) => onClose(() => console.log("closed ${edition}")) });
  export const api = routes({ name: "api", mount: (app) => app.get("/", (c) => c.text("${edition}")) });`;
const OWN =
  'import { application } from "vernal"; import { api, pool } from "./app.ts"; const app = application({ sources: [api, pool] });';
const BUILT = 'import app from "../vernal.manifest.ts";';

for (const [kind, header] of [["a manifest", BUILT], ["application()", OWN]]) {
  test(`bun --hot closes the earlier context of ${kind} before the next listens`, async () => {
    const cwd = project({ "src/app.ts": beans("first"), "src/main.ts": `${header} await app.main();` });
    await vernal(cwd, "build");
    await using bun = launch("bun", ["--hot", "src/main.ts"], { cwd, env: LOOPBACK });
    await bun.waitFor(/Started/);
    write(cwd, { "src/app.ts": beans("second") });
    const [, port] = await bun.waitFor(/closed first[^]*Listening on port (\d+)\D/);
    assert.equal(await (await fetch(`http://127.0.0.1:${port}`)).text(), "second");
  });

  test(`Vite's dev server closes the earlier context of ${kind}, whichever module changed`, async () => {
    const entry = `${header} import { handler } from "vernal/web"; export default handler(app);`;
    const cwd = project({
      "src/app.ts": beans("first"),
      "src/main.ts": entry,
      "host.mjs": `import { writeFileSync } from "node:fs"; import { createServer } from "vite";
        const vite = await createServer({ ssr: { external: ["vernal"] }, server: { middlewareMode: true, ws: false, watch: null } });
        const ask = async () => console.log("got", await (await (await vite.ssrLoadModule("/src/main.ts")).default.fetch(new Request("http://localhost/"))).text());
        const edit = (path, text) => (writeFileSync(path, text), vite.environments.ssr.moduleGraph.onFileChange(process.cwd() + "/" + path));
        await ask(); await ask();
        edit("src/app.ts", ${JSON.stringify(beans("second"))}); await ask();
        edit("src/main.ts", ${JSON.stringify(`${entry}\n`)}); await ask();
        await vite.close();`,
    }, ["vite"]);
    await vernal(cwd, "build");
    const { all } = await launch("node", ["host.mjs"], { cwd, env: { NODE_ENV: "" } }).done;
    const expected = "got first,got first,closed first,got second,closed second,got second";
    assert.equal(all.match(/^(got|closed) \w+/gm)?.join(), expected, all);
  });
}
