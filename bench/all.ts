// Runs every benchmark, or those named: npm run bench -- race warm
import { execSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ROOT } from "./support.ts";

const ALL = ["race", "warm", "async-graph", "graph-scale", "config-scale", "request-memory", "restore"];
const cwd = join(ROOT, "bench");
const asked = process.argv.slice(2);
if (asked.some((name) => !ALL.includes(name))) throw new Error(`The benchmarks are ${ALL.join(", ")}.`);
if (!existsSync(join(cwd, "node_modules/vernal"))) {
  execSync("npm ci --ignore-scripts --legacy-peer-deps", { cwd, stdio: "inherit" });
}

for (const name of asked.length ? asked : ALL) {
  if (spawnSync(process.execPath, ["--expose-gc", `${name}.ts`], { cwd, stdio: "inherit" }).status !== 0) {
    process.exitCode = 1;
  }
}
