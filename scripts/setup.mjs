// Installs the runtimes and tools when the lock file has changed, builds, links the examples, and installs what
// the benchmarks use, since the tests deploy their application too. It runs on Node 20.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const run = (command, cwd = ".") => execSync(command, { cwd, stdio: ["ignore", "inherit", "inherit"] });

/** Runs `npm ci` unless the folder's lock file is the one that was last installed. Says whether it did. */
function install(folder, flags) {
  const stamp = `${folder}/node_modules/.installed`;
  const lock = createHash("sha256").update(readFileSync(`${folder}/package-lock.json`)).digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) return false;
  run(`npm ci ${flags} --loglevel=error`, folder);
  writeFileSync(stamp, lock);
  return true;
}

if (!install(".", "--include=dev")) run("node scripts/build.mjs"); // An install builds, by its prepare script.
install("bench", "--ignore-scripts --legacy-peer-deps");
if (!existsSync("examples/node_modules/vernal-starter-kv")) {
  run("npm install --ignore-scripts --no-package-lock --legacy-peer-deps --loglevel=error", "examples");
}
