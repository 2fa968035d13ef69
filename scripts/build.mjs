// Compiles the source to dist/, which is what npm users import.
import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import process from "node:process";

rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
chmodSync("dist/src/cli/bin.js", 0o755);
