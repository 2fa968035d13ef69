import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { detectRuntime } from "../host/globals.ts";
import { CommandError, usageError } from "./command.ts";
import { ancestorsOf } from "./project.ts";

const NAMES = ["deno", "bun", "node", "workerd"] as const;

export type RuntimeName = typeof NAMES[number];

/** Checks a name that was given to `--runtime`. */
export function runtimeNamed(text: string): RuntimeName {
  const name = NAMES.find((name) => name === text);
  if (!name) throw usageError(`Unknown runtime "${text}"`);
  return name;
}

/** An installed runtime. `path` is the binary itself: a launcher script would add its own start to every figure. */
export interface Installed {
  readonly name: RuntimeName;
  readonly path: string;
  readonly version: string;
}

/** Looks in the project's `node_modules/.bin`, then on the PATH. */
export function findRuntime(name: RuntimeName, cwd: string): Installed | undefined {
  const folders = [
    ...ancestorsOf(cwd).map((folder) => join(folder, "node_modules", ".bin")),
    ...process.env.PATH?.split(delimiter) ?? [],
  ];
  const launcher = folders.flatMap((folder) => [join(folder, name), join(folder, `${name}.exe`)]).find((path) =>
    existsSync(path)
  );
  if (!launcher) return undefined;
  const script = `console.log(process.versions.${name}); console.log(process.execPath)`;
  const args = name === "workerd" ? ["--version"] : name === "deno" ? ["eval", script] : ["-e", script];
  const { status, stdout } = spawnSync(launcher, args, { encoding: "utf8" });
  if (status !== 0) return undefined;
  const [version, path] = stdout.trim().replace(/^workerd /, "").split(/\r?\n/);
  return { name, path: name === "workerd" ? launcher : path, version };
}

/** Node runs TypeScript without a flag from 22.18 and 23.6. */
export function runsTypeScript(nodeVersion: string): boolean {
  const [major, minor] = nodeVersion.split(".").map(Number);
  return major > 23 || (major === 23 && minor >= 6) || (major === 22 && minor >= 18);
}

/** Refuses to go on with a command that imports the project's TypeScript, on a Node that cannot. */
export function requireTypeScript(command: string): void {
  if (detectRuntime() !== "node" || runsTypeScript(process.versions.node)) return;
  throw new CommandError(
    `vernal ${command} needs Deno, Bun, or Node 22.18 or later; this is Node ${process.versions.node}`,
    "Run it with one of those.",
  );
}
