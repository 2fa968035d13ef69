// Installs the runtimes and tools when the lock file has changed, builds, and links the examples. It runs on Node 20.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const run = (command, cwd = ".") => execSync(command, { cwd, stdio: ["ignore", "inherit", "inherit"] });
const stamp = "node_modules/.installed";
const lock = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");

if (existsSync(stamp) && readFileSync(stamp, "utf8") === lock) run("node scripts/build.mjs");
else {
  run("npm ci --include=dev --loglevel=error"); // Its prepare script builds.
  writeFileSync(stamp, lock);
}
if (!existsSync("examples/node_modules/vernal-starter-kv")) {
  run("npm install --ignore-scripts --no-package-lock --legacy-peer-deps --loglevel=error", "examples");
}
