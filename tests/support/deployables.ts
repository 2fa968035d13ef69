import assert from "node:assert/strict";
import { chmodSync, cpSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { serveDeployable } from "../../src/cli/bench/workerd.ts";
import { folder } from "./files.ts";
import { launch, LOOPBACK, vernal } from "./processes.ts";

export const TARGETS = ["lambda", "node", "bun", "deno", "workers"];

/** The entry for each target, in a project that has the hosts of the examples. */
export function entryFor(target) {
  return { lambda: "hosts/lambda.ts", workers: "hosts/worker.ts" }[target] ?? "src/main.ts";
}

export const HOSTS = {
  "src/main.ts": 'import app from "../vernal.manifest.ts"; await app.main();',
  "hosts/lambda.ts":
    'import { lambda } from "vernal/lambda"; import { hosted } from "../vernal.manifest.ts"; export const handler = await lambda(hosted);',
  "hosts/worker.ts":
    'import { worker } from "vernal/workers"; import { hosted } from "../vernal.manifest.ts"; export default worker(hosted);',
};

/** Builds, which must succeed, and gives what was printed. */
export async function build(cwd, target, ...flags) {
  const { code, all } = await vernal(cwd, "build", "--target", target, ...flags);
  assert.equal(code, 0, all);
  return all;
}

/** Each file under a folder, by its path from there. */
export function filesIn(root) {
  const paths = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(paths.sort().map((path) => [path, readFileSync(join(root, path))]));
}

/** A read-only copy of a deployable, with no node_modules above it. Its folders stay writable so that it can be removed. */
export function moved(deployable) {
  const copy = join(folder(), "some where");
  cpSync(deployable, copy, { recursive: true });
  for (const path of Object.keys(filesIn(copy))) chmodSync(join(copy, path), 0o444);
  return copy;
}

// Serves a Lambda handler over HTTP, so that one test can drive every target. Like Lambda's own client it takes
// node:http by require, which leaves undici unloaded.
const GATEWAY = `const { handler } = await import(process.argv[1]);
const server = process.getBuiltinModule("node:http").createServer(async ({ url, method }, response) => {
  const [rawPath, rawQueryString = ""] = url.split("?");
  const { statusCode, body } = await handler({ rawPath, rawQueryString, headers: {}, requestContext: { http: { method } } }, {});
  response.writeHead(statusCode, { "x-undici": process.moduleLoadList.some((name) => name.endsWith("undici/undici")) }).end(body);
}).listen(0, "127.0.0.1", () => console.log("Listening on port " + server.address().port));`;

/** Serves a deployable on its target's runtime, from another folder. Leaving the scope checks that it wrote nothing. */
export async function serve(target, deployable, { env, flags = target === "lambda" ? ["--expose-gc"] : [] } = {}) {
  const index = join(deployable, "index.js");
  const before = filesIn(deployable);
  const [command, ...args] = target === "workers" ? ["workerd", ...serveDeployable(deployable, folder())] : {
    lambda: ["node", ...flags, "--input-type=module", "-e", GATEWAY, index],
    node: ["node", ...flags, index],
    bun: ["bun", "--no-env-file", "--no-install", index],
    deno: [
      "deno",
      "run",
      "--no-prompt",
      "--allow-net=127.0.0.1",
      "--allow-env",
      "--allow-read",
      "--allow-sys",
      ...flags,
      index,
    ],
  }[target];
  const server = launch(command, args, {
    cwd: folder(),
    env: { ...LOOPBACK, AWS_EC2_METADATA_DISABLED: "true", ...env },
  });
  const url = await server.url().catch(async (error) => (await server[Symbol.asyncDispose](), Promise.reject(error)));
  const request = (path, init) => fetch(url + path, init);
  return {
    ...server,
    request,
    async text(path, init) {
      const response = await request(path, init);
      const body = await response.text();
      assert.ok(response.ok, `${path} gave ${response.status}: ${body}\n${server.output.all}`);
      return body;
    },
    async json(path, init) {
      return JSON.parse(await this.text(path, init));
    },
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      assert.deepEqual(filesIn(deployable), before);
    },
  };
}

/** The same for a project's `dist`, moved elsewhere first. */
export function serveMoved(target, cwd, options) {
  return serve(target, moved(join(cwd, "dist")), options);
}
