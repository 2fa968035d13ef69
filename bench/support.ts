import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { summarise } from "../src/cli/bench/statistics.ts";
import { findRuntime, type Installed } from "../src/cli/runtimes.ts";

export const ROOT: string = fileURLToPath(new URL("..", import.meta.url));
export const CLI: string = join(ROOT, "dist/src/cli/bin.js");

// The AWS SDK is given all that it needs. This makes sure that it never looks for more on the network.
process.env.AWS_EC2_METADATA_DISABLED = "true";

/** Options for a run that prints nothing and is none of the process's business. */
export const QUIET = {
  args: [],
  env: {},
  banner: false,
  defaults: { "logging.level.root": "warn", "vernal.main.register-shutdown-hook": false },
} as const;

export function runtimes(): Installed[] {
  return (["deno", "bun", "node"] as const).map((name) => findRuntime(name, ROOT)!);
}

/** A fresh folder under bench/, where the peers resolve, with these files in it. */
export function scratch(name: string, files: Record<string, string>): string {
  const folder = join(ROOT, "bench/.scratch", name);
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** The arguments and variables that run a script with the runtime's code caches off. */
export function uncached({ name }: Installed): { args: string[]; env: NodeJS.ProcessEnv } {
  const args = name === "deno" ? ["run", "-A", "--no-code-cache"] : name === "bun" ? ["--no-env-file"] : [];
  return { args, env: { ...process.env, BUN_RUNTIME_TRANSPILER_CACHE_PATH: "0", NODE_DISABLE_COMPILE_CACHE: "1" } };
}

export function execute(
  command: string,
  args: string[],
  options: { cwd?: string; env?: NodeJS.ProcessEnv } = {},
): string {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: "utf8", timeout: 600_000, ...options });
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs a script, and parses the last line that it prints. */
export function measure<T>(runtime: Installed, script: string[], cwd?: string): T {
  const { args, env } = uncached(runtime);
  return JSON.parse(execute(runtime.path, [...args, ...script], { cwd, env }).trim().split("\n").at(-1)!);
}

export function median(values: number[]): number {
  return summarise(values).median;
}

export function printTable(title: string, rows: (string | number)[][]): void {
  const [head, ...body] = rows.map((row) =>
    `| ${row.map((cell) => typeof cell === "number" ? cell.toFixed(1) : cell).join(" | ")} |`
  );
  console.log(`\n${title}\n\n${[head, `|${" --- |".repeat(rows[0].length)}`, ...body].join("\n")}\n`);
}

/** Prints whether a target was met. A miss makes the run fail, once everything has been measured. */
export function target(isMet: boolean, what: string): void {
  console.log(`${isMet ? "met   " : "MISSED"} ${what}`);
  if (!isMet) process.exitCode = 1;
}
