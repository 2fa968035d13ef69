// An application with real CPU work in a bean, cold and from a Node startup snapshot, as whole processes.
import process from "node:process";
import type { Report } from "../src/cli/bench/report.ts";
import { bundle } from "./bundles.ts";
import { CLI, execute, printTable, scratch, target } from "./support.ts";

const cwd = scratch("restore", {
  "package.json": '{ "type": "module" }',
  "src/app.ts": `import { bean } from "vernal";
import { routes } from "vernal/web";
const primes = bean({ name: "primes", create() {
  const found = [2];
  for (let n = 3; found.length < 600_000; n += 2) {
    let index = 0;
    while (found[index] ** 2 <= n && n % found[index]) index++;
    if (found[index] ** 2 > n) found.push(n);
  }
  return Uint32Array.from(found);
} });
export const api = routes({ name: "api", needs: { primes }, mount: (app, { primes }) => app.get("/", (c) => c.json(primes.at(-1))) });`,
  "entry.ts": 'import { snapshot } from "vernal/snapshot";\nimport app from "./vernal.manifest.ts";\nsnapshot(app);',
});
execute(process.execPath, [CLI, "build", "--snapshot", "entry.ts"], { cwd });
bundle(cwd, "entry");
const flags = ["--runtime", "node", "--snapshot", "vernal.snapshot.blob", "--path", "/", "--runs", "15", "--json"];
const { results: [cold, restored] }: Report = JSON.parse(
  execute(process.execPath, [CLI, "bench", "entry.mjs", ...flags], { cwd }),
);

const work = cold.slowest.find(({ name }) => name === "primes")!.median;
const ratio = cold.total.median / restored.total.median;
printTable("From the spawn to the first response, medians of 15", [["", "CPU work in beans", "cold", "restored"], [
  "ms",
  work,
  cold.total.median,
  restored.total.median,
]]);
target(
  work >= 300 && ratio >= 3,
  `with ${work.toFixed(0)} ms of work, restored is ${ratio.toFixed(1)} times as soon (at least 3)`,
);
