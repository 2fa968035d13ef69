import type { BuildOptions } from "esbuild";
import { usageError } from "../command.ts";
import type { Project } from "../project.ts";
import type { RuntimeName } from "../runtimes.ts";

export type TargetName = "lambda" | "node" | "bun" | "deno" | "workers";

/** A place to deploy to. */
export interface Target {
  readonly name: TargetName;
  readonly runtime: RuntimeName;
  /** Whether chunks stay ES modules, or become functions, whose compiled code can be saved. */
  readonly chunks: "modules" | "functions";
  /** How the runtime chooses among the files that a package offers. */
  readonly resolution: Pick<BuildOptions, "platform" | "conditions">;
}

/** What the command line asks for. Paths are absolute. */
export interface Job {
  readonly project: Project;
  readonly target: Target;
  readonly entry: string;
  readonly out: string;
  readonly train: readonly string[];
  readonly external: readonly string[];
  readonly nativeFetch: boolean;
  readonly keepNames: boolean;
}

const TARGETS: readonly Target[] = [
  { name: "lambda", runtime: "node", chunks: "functions", resolution: { platform: "node", conditions: ["module"] } },
  { name: "node", runtime: "node", chunks: "functions", resolution: { platform: "node", conditions: ["module"] } },
  { name: "bun", runtime: "bun", chunks: "functions", resolution: { platform: "node", conditions: ["bun", "module"] } },
  {
    name: "deno",
    runtime: "deno",
    chunks: "modules",
    resolution: { platform: "node", conditions: ["deno", "module"] },
  },
  {
    name: "workers",
    runtime: "workerd",
    chunks: "modules",
    resolution: { platform: "browser", conditions: ["workerd", "worker", "module"] },
  },
];

export function targetNamed(text: string): Target {
  const target = TARGETS.find(({ name }) => name === text);
  if (!target) throw usageError(`Unknown target "${text}": choose ${TARGETS.map(({ name }) => name).join(", ")}`);
  return target;
}
