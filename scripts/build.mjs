// Compiles the source to dist/, which is what npm users import.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, rmSync } from "node:fs";
import process from "node:process";

// npm prepares a linked folder too. A packed copy, which `vernal init` may link to, is built and has no compiler.
if (!existsSync("tsconfig.build.json")) process.exit(0);

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
chmodSync("dist/src/cli/bin.js", 0o755);
