import assert from "node:assert/strict";
import { test } from "node:test";
import { certificate } from "../support/certificates.ts";
import { folder, project, read } from "../support/files.ts";
import { launch, LOOPBACK, succeed } from "../support/processes.ts";
import { rawGet } from "../support/sockets.ts";

const { cert, key } = certificate();
const APP = `const { main } = await import("vernal");
const { routes } = await import("vernal/web");
const context = await main({ sources: routes({ name: "api", mount: (app) => app.get("/", (c) => c.text(c.req.url)) }) });`;

test("a server loads the code of TLS, HTTP/2, Unix sockets and WebSockets only if it uses them", async () => {
  const cwd = project({
    "app.js": `import { registerHooks } from "node:module";
      const loaded = [];
      registerHooks({ load: (url, ...rest) => (loaded.push(url), rest[1](url, rest[0])) });
      ${APP}
      await context.close();
      console.log(JSON.stringify(loaded.flatMap((url) => url.split("/server/lazy/").slice(1))));`,
  });
  const lazilyLoaded = async (env) =>
    JSON.parse((await succeed("node", ["app.js"], { cwd, env: { ...LOOPBACK, ...env } })).trim().split("\n").at(-1));
  assert.deepEqual(await lazilyLoaded({}), []);
  assert.deepEqual(await lazilyLoaded({ SERVER_SSL_CERTIFICATE: cert, SERVER_SSL_CERTIFICATEPRIVATEKEY: key }), [
    "tls.js",
  ]);
});

test("a bundle with nothing beside it serves TLS, and on Deno needs no more than its port and its variables", async () => {
  const source = project({ "app.js": APP });
  await succeed("esbuild", ["app.js", "--bundle", "--format=esm", "--platform=node", "--outfile=out.mjs"], {
    cwd: source,
  });
  const cwd = folder({ "app.mjs": read(source, "out.mjs") });
  const env = { ...LOOPBACK, SERVER_SSL_CERTIFICATE: cert, SERVER_SSL_CERTIFICATE_PRIVATE_KEY: key };
  for (
    const [command, ...args] of [["node"], [
      "deno",
      "run",
      "--no-prompt",
      "--allow-env=SERVER_*",
      "--allow-net=127.0.0.1",
    ]]
  ) {
    await using server = launch(command, [...args, "app.mjs"], { cwd, env });
    assert.match(await rawGet(new URL(await server.url()).port, { tls: { ca: cert } }), /https:\/\/a\//);
  }
});
