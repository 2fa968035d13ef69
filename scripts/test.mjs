// Checks format, lint and types, runs the suite on Deno, Bun and Node, then the tests that need only one of them.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

const filesIn = (folder, ending, options) =>
  readdirSync(folder, options).filter((name) => name.endsWith(ending)).map((name) => `./${folder}/${name}`);
const suite = filesIn("tests", ".test.ts");
const node = ["node", "--test", "--test-reporter=spec", "--test-concurrency=2", "--test-timeout=900000"];

const steps = {
  format: ["deno", "fmt", "--check"],
  lint: ["deno", "lint"],
  types: ["deno", "check", "--quiet", "mod.ts", ...filesIn("src", ".ts", { recursive: true })],
  deno: ["deno", "test", "-A", "--no-check", ...suite],
  bun: ["bun", "--no-env-file", "test", "--timeout=120000", ...suite],
  node: [...node, ...suite],
  once: [...node, ...filesIn("tests/once", ".test.ts")],
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !steps[name]);
if (unknown) throw new Error(`There is no step "${unknown}". The steps are ${Object.keys(steps).join(", ")}.`);

process.env.VERNAL_TEST_FOLDER = mkdtempSync(join(tmpdir(), "vernal-test-"));
const failed = (asked.length ? asked : Object.keys(steps)).filter((name) => {
  const [command, ...args] = steps[name];
  console.log(`\n=== ${name}`);
  return spawnSync(command, args, { stdio: "inherit" }).status !== 0;
});
rmSync(process.env.VERNAL_TEST_FOLDER, { recursive: true, force: true });
console.log(failed.length ? `\nFailed: ${failed.join(", ")}` : "\nAll steps passed");
process.exitCode = failed.length ? 1 : 0;
