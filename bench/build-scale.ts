// The time and memory of `vernal build`, for projects of one size that differ in the depth of their imports.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { CLI, execute, printTable, ROOT, scratch, target } from "./support.ts";

/** Prints the peak of the command's own process and, on Linux, that of esbuild's. */
const PEAK = `import { readFileSync } from "node:fs";
const read = (path) => { try { return readFileSync(path, "utf8"); } catch { return ""; } };
process.on("exit", () => {
  const children = read(\`/proc/self/task/\${process.pid}/children\`).split(" ");
  const peaks = children.map((pid) => +(/VmHWM:\\s*(\\d+)/.exec(read(\`/proc/\${pid}/status\`))?.[1] ?? 0));
  console.log(JSON.stringify([process.resourceUsage().maxRSS / 1024, Math.max(...peaks) / 1024]));
});`;

function build(modules: number, neededBy: (index: number) => number): [ms: number, own: number, esbuild: number] {
  const files: Record<string, string> = { "package.json": '{ "type": "module" }', "peak.mjs": PEAK };
  for (let index = 0; index < modules; index++) {
    const needs = index ? `import need from "./m${neededBy(index)}.ts"; const needs = { need };` : "const needs = {};";
    files[`src/m${index}.ts`] =
      `import { bean } from "vernal"; ${needs} export default bean({ name: "m${index}", needs, create() {} });`;
  }
  const cwd = scratch("build-scale", files);
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/vernal"));
  const start = performance.now();
  const output = execute(process.execPath, ["--import=./peak.mjs", CLI, "build"], { cwd });
  if (!output.includes(`${modules} sources`)) throw new Error(output);
  const [own, esbuild] = JSON.parse(output.trim().split("\n").at(-1)!);
  return [performance.now() - start, own, esbuild];
}

const results = [1000, 10_000].map((modules) => ({
  modules,
  flat: build(modules, () => 0),
  chain: build(modules, (index) => index - 1),
}));
printTable("vernal build, on Node", [
  ["Modules", "Imports", "ms", "Peak MB", "esbuild's peak MB"],
  ...results.flatMap((
    { modules, flat, chain },
  ) => [[`${modules}`, "flat", ...flat], [`${modules}`, "a chain", ...chain]]),
]);
for (const { modules, flat, chain } of results) {
  const isAlike = chain[0] < flat[0] * 1.5 && chain[1] + chain[2] < (flat[1] + flat[2]) * 1.5;
  target(isAlike, `a chain of ${modules} costs under 1.5 times what a flat project does`);
}
target(results[1].chain[0] < results[0].chain[0] * 15, "ten times the modules take under fifteen times as long");
