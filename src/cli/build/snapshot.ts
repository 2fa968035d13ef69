import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import { GUARD, UNSAFE } from "../../serverless/snapshot/guard.ts";
import { bundle } from "../bundler.ts";
import { CommandError, say } from "../command.ts";
import { findRuntime } from "../runtimes.ts";

export const BLOB = "vernal.snapshot.blob";
const TIME_LIMIT = 120_000;

/** Bundles an entry that calls `snapshot(application)` into one CommonJS file, and has Node make a blob of it. */
export async function buildSnapshot(root: string, entry: string): Promise<void> {
  const node = findRuntime("node", root);
  if (!node) {
    throw new CommandError("A startup snapshot is made by Node, and there is none on the PATH", "Install Node.");
  }
  if (!existsSync(resolve(root, entry))) throw new CommandError(`There is no file ${entry}`, undefined, 2);
  const script = await bundleEntry(root, resolve(root, entry));
  const folder = mkdtempSync(join(root, ".vernal-snapshot-"));
  try {
    writeFileSync(join(folder, "snapshot.cjs"), script);
    const args = [
      "--no-warnings",
      "--snapshot-blob",
      join(folder, BLOB),
      "--build-snapshot",
      join(folder, "snapshot.cjs"),
    ];
    const { status, signal, error, stdout, stderr } = spawnSync(node.path, args, {
      cwd: root,
      encoding: "utf8",
      timeout: TIME_LIMIT,
      killSignal: "SIGKILL",
      maxBuffer: 2 ** 28,
    });
    if (stdout) say(stdout.split("global handle not serialized")[0].trimEnd());
    if (error || signal || status !== 0) throw diagnose(!!error, stderr, signal !== null || status! > 128);
    renameSync(join(folder, BLOB), join(root, BLOB));
    say(
      `Wrote ${BLOB} for Node ${node.version}. It holds whatever the application read, secrets too.\nRun it with: node --snapshot-blob ${BLOB}`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function bundleEntry(root: string, entry: string): Promise<string> {
  const guard = fileURLToPath(import.meta.url.replace(/cli\/build\/snapshot(\.\w+)$/, "serverless/snapshot/guard$1"));
  // The guard comes first, since the entry's imports may touch what it guards.
  const contents = `import { guardSnapshot } from ${JSON.stringify(guard)};
    const guard = guardSnapshot();
    require(${JSON.stringify(entry)});
    if (!guard.isClaimed) throw new Error("The entry never called snapshot(application)");`;
  try {
    const uses = UNSAFE.flatMap((name) =>
      ["", "globalThis.", "global."].map((owner) => [owner + name, `${GUARD}.${name}`])
    );
    const options = {
      define: Object.fromEntries(uses),
      stdin: { contents, resolveDir: root },
      absWorkingDir: root,
      plugins: [guardHttp(guard)],
    };
    return (await bundle({ ...options, format: "cjs", platform: "node", supported: { "dynamic-import": false } }))
      .outputFiles[0].text;
  } catch (error) {
    if (!(error instanceof CommandError) || !/top-level await/i.test(error.message)) throw error;
    throw new CommandError(
      error.message,
      "A snapshot's entry is CommonJS: call snapshot(application) without await, and move other awaits into beans.",
    );
  }
}

/** Makes loading Node's HTTP modules before the snapshot an error that can be read, in place of a crash. */
function guardHttp(guard: string): Plugin {
  return {
    name: "vernal-guard",
    setup(build) {
      build.onResolve(
        { filter: /^(node:)?(https?|http2)$/ },
        ({ path, namespace }) =>
          namespace === "guarded"
            ? { path, external: true }
            : { path: path.replace(/^(node:)?/, "node:"), namespace: "guarded" },
      );
      build.onLoad({ filter: /./, namespace: "guarded" }, ({ path }) => ({
        resolveDir: resolve(guard, ".."),
        contents: `if (require("node:v8").startupSnapshot.isBuildingSnapshot()) require(${
          JSON.stringify(guard)
        }).tooEarly("${path}");
          module.exports = require("${path}");`,
      }));
    },
  };
}

function diagnose(timedOut: boolean, stderr: string, crashed: boolean): CommandError {
  const action =
    "Open sockets, servers and timers in onStart, or close them in onCheckpoint; use fetch, Request and Response only after that.";
  if (timedOut) {
    return new CommandError(
      `Node was still busy after ${TIME_LIMIT / 1000} s, so something is keeping it open`,
      action,
    );
  }
  if (crashed) {
    return new CommandError(
      "Node cannot save something that the application holds: a socket, a native addon or its HTTP parser",
      action,
    );
  }
  // An error at the top level reaches stderr with its stack; one inside the run has been reported on stdout.
  const thrown = /^\w*Error: (.*)/m.exec(stderr)?.[1];
  return new CommandError(
    `The snapshot could not be made${thrown ? `: ${thrown}` : ""}`,
    thrown?.includes("before the snapshot") ? action : undefined,
  );
}
