import { join } from "node:path";
import { ROOT, write } from "./files.ts";
import { succeed } from "./processes.ts";

/** Type-checks everything in a folder, strictly, as a user of the built package would. */
export function typeCheck(cwd, options = {}) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "esnext",
    module: "nodenext",
    allowImportingTsExtensions: true,
    types: ["node"],
    ...options,
  };
  return succeed(join(ROOT, "node_modules/.bin/tsc"), [], {
    cwd: write(cwd, { "tsconfig.json": { compilerOptions } }),
  });
}
