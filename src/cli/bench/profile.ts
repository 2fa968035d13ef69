// Reads the CPU profile of a traced start. Deno, Bun and Node all write Chrome's format.
import { readFileSync } from "node:fs";
import type { RuntimeName } from "../runtimes.ts";

/** A function on the stack. Its line and column are where it is defined, and count from 0. */
export interface Frame {
  readonly functionName: string;
  readonly url: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

/** One look at the stack, standing for the milliseconds before `at`. */
export interface Tick {
  readonly at: number;
  readonly duration: number;
  /** Innermost first. */
  readonly stack: readonly Frame[];
  /** How often each line of the innermost function was the one running. They count from 1. */
  readonly lines: readonly { readonly line: number; readonly ticks: number }[];
  /** The part of itself that the runtime was loading. */
  readonly loading: string | undefined;
}

interface Profile {
  nodes: { id: number; callFrame: Frame; children?: number[]; positionTicks?: Tick["lines"] }[];
  samples: number[];
  timeDeltas: number[];
}

const MICROSECONDS = 250;

/** Bun takes no samples while no script runs, so a longer gap than this, in milliseconds, is not the next sample's. */
const LONGEST_ON_BUN = 1;

export function profilerFlags(folder: string, name: string): string[] {
  return ["--cpu-prof", `--cpu-prof-interval=${MICROSECONDS}`, `--cpu-prof-dir=${folder}`, `--cpu-prof-name=${name}`];
}

/** A profile has a clock of its own. The probe ends by spinning in `vernalClock` until `endedAt`, which sets it. */
export function readProfile(path: string, runtime: RuntimeName, endedAt: number): Tick[] {
  const { nodes, samples, timeDeltas }: Profile = JSON.parse(readFileSync(path, "utf8"));
  const parents = new Map(nodes.flatMap((node) => node.children?.map((id) => [id, node] as const) ?? []));
  const places = new Map(nodes.map((node) => {
    const stack: Frame[] = [];
    for (let at: typeof node | undefined = node; at; at = parents.get(at.id)) stack.push(at.callFrame);
    return [node.id, { stack, lines: node.positionTicks ?? [], loading: loadingIn(stack) }];
  }));
  let clock = 0;
  const ticks = samples.flatMap((id, index): Tick[] => {
    const gap = timeDeltas[index] / 1000;
    const duration = Math.max(0, runtime === "bun" ? Math.min(gap, LONGEST_ON_BUN) : gap);
    const tick = { ...places.get(id)!, at: clock += gap, duration };
    const unseen = { at: clock - duration, duration: gap - duration, stack: [], lines: [], loading: undefined };
    return gap > duration ? [unseen, tick] : [tick];
  });
  const last = ticks.findLast(({ stack }) => stack.some(({ functionName }) => functionName === "vernalClock"));
  return ticks.map((tick) => ({ ...tick, at: tick.at + endedAt - (last?.at ?? clock) }));
}

/** The outermost of the runtime's own modules whose top level is running. Undici is named whoever asked for it. */
function loadingIn(stack: readonly Frame[]): string | undefined {
  const modules = stack.filter(({ url, functionName, lineNumber, columnNumber }) =>
    /^(node|bun|ext|internal):(?!internal\/main\/)/.test(url) &&
    (functionName === url || (!functionName && !lineNumber && !columnNumber))
  );
  const vendored = modules.map(({ url }) => /^node:internal\/deps\/(undici|amaro)\//.exec(url)?.[1]).find(Boolean);
  return vendored ?? modules.at(-1)?.url.replace(/^ext:deno_node\/(.*?)(?:_esm)?\.\w+$/, "node:$1");
}
