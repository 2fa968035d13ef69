// What code reaches without an import is in the deployable, or the build says that it is not.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { build, moved } from "../support/deployables.ts";
import { project } from "../support/files.ts";
import { succeed } from "../support/processes.ts";

const NO_BEANS = { "src/none.ts": "export const none = [];" };

function packageWith(name, code, fields = {}) {
  return { [`node_modules/${name}/package.json`]: { name, ...fields }, [`node_modules/${name}/index.js`]: code };
}

test("a package that runs a script of its own as a file is copied, with what that script requires", async () => {
  const cwd = project({
    ...NO_BEANS,
    "src/main.ts": 'import start from "threads"; import sync from "sync"; console.log(await start(), sync);',
    ...packageWith(
      "threads",
      `const { Worker } = require("worker_threads");
      module.exports = () => new Promise((resolve) => new Worker(require("path").join(__dirname, "worker.js")).on("message", resolve));`,
      { dependencies: { word: "1" } },
    ),
    "node_modules/threads/worker.js": 'require("worker_threads").parentPort.postMessage(require("word"));',
    ...packageWith("word", 'module.exports = "word";'),
    ...packageWith("sync", 'module.exports = require("path").basename(require.resolve("./child"));'),
    "node_modules/sync/child.js": "",
  });
  assert.doesNotMatch(await build(cwd, "node"), /warning/);
  assert.equal(await succeed("node", ["index.js"], { cwd: moved(join(cwd, "dist")) }), "word child.js\n");
});

test("the project's worker thread has its imports, and a require of its own making finds the one copy of a package", async () => {
  const cwd = project({
    ...NO_BEANS,
    "src/main.ts": `import { createRequire } from "node:module";
      import { Worker } from "node:worker_threads";
      import imported from "single";
      const require = createRequire(import.meta.url);
      // require("in-a-comment")
      try { require("not-installed"); } catch { console.log(require("single") === imported); }
      new Worker(new URL(import.meta.resolve("../lib/worker.mjs"))).on("message", console.log);`,
    "lib/worker.mjs": `import { parentPort } from "node:worker_threads"; import { word } from "./deep/word.mjs";
      parentPort.postMessage(word);`,
    "lib/deep/word.mjs": 'export { default as word } from "word";',
    ...packageWith("word", 'module.exports = "word";'),
    ...packageWith("single", "module.exports = {};"),
    ...packageWith("in-a-comment", ""),
  });
  assert.doesNotMatch(await build(cwd, "node"), /warning|in-a-comment/);
  assert.equal(await succeed("node", ["index.js"], { cwd: moved(join(cwd, "dist")) }), "true\nword\n");
});

test("each path in the project's code that the build cannot follow is warned of, and no other", async () => {
  const lines = [
    'import path, { join } from "node:path"; import { fileURLToPath } from "node:url";',
    "const __dirname=path.dirname(fileURLToPath(import.meta.url));",
    'console.log(join(__dirname, "..", "views", process.argv[2]), new URL("../views/a.txt", import.meta.url));',
    'console.log(join(import.meta.dirname, ".."));',
    "console.log(path.dirname(fileURLToPath(import.meta.url)));",
    "console.log(new URL(`./${process.argv[2]}.json`, import.meta.url));",
    'console.log(join(__dirname, "page-" + process.argv[2]));',
  ];
  const cwd = project({ ...NO_BEANS, "src/main.ts": lines.join("\n"), "views/a.txt": "" });
  assert.deepEqual((await build(cwd, "deno")).match(/(?<=src\/main\.ts:)\d+/g), ["4", "5", "6", "7"]);
});

test("a module that is missing during the build is said to be missing for good", async () => {
  const cwd = project({
    ...NO_BEANS,
    "src/main.ts": 'import "plugins";',
    ...packageWith("plugins", 'require([".", "plugin.js"].join("/"));'),
    "node_modules/plugins/plugin.js": "",
  });
  assert.match(await build(cwd, "node"), /will fail when it is deployed.*Cannot find module.*\n.*--external/);
  assert.doesNotMatch(await build(cwd, "node", "--external=plugins"), /warning/);
});
