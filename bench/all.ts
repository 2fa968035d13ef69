// Runs every benchmark, or those named: npm run bench -- race warm
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { ROOT } from "./support.ts";

const ALL = [
  "race",
  "small",
  "workerd",
  "warm",
  "restarts",
  "async-graph",
  "graph-scale",
  "config-scale",
  "request-memory",
  "restore",
  "advice",
  "dev-loop",
  "build-scale",
];
const cwd = join(ROOT, "bench");
const asked = process.argv.slice(2);
if (asked.some((name) => !ALL.includes(name))) throw new Error(`The benchmarks are ${ALL.join(", ")}.`);

for (const name of asked.length ? asked : ALL) {
  if (spawnSync(process.execPath, ["--expose-gc", `${name}.ts`], { cwd, stdio: "inherit" }).status !== 0) {
    process.exitCode = 1;
  }
}
