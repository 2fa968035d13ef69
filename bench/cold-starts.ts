// What the races share: the hosts, and timing first answers in fresh processes.
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { findRuntime, type Installed } from "../src/cli/runtimes.ts";
import { measure, median, ROOT } from "./support.ts";

/** A place where an entry is imported and called. */
export interface Host {
  readonly target: "lambda" | "bun" | "deno";
  readonly label: string;
  readonly runtime: Installed;
  readonly flags: readonly string[];
}

/** The medians for one entry and one path: milliseconds, and megabytes at the peak. */
export interface Start {
  readonly time: number;
  readonly memory: number;
}

/** All three, or those in the variable HOSTS. */
export function hosts(): Host[] {
  const all = (["lambda", "bun", "deno"] as const).map((target): Host => {
    const runtime = findRuntime(target === "lambda" ? "node" : target, ROOT)!;
    const label = { lambda: "Lambda", bun: "Bun", deno: "Deno" }[target];
    return { target, label, runtime, flags: target === "lambda" ? ["--expose-gc"] : [] };
  });
  return all.filter(({ target }) => process.env.HOSTS?.split(",").includes(target) ?? true);
}

export function runs(usual: number): number {
  return Number(process.env.RUNS ?? usual);
}

/** A module that makes a Lambda handler of a Hono, as people do without Vernal. Hono 5 has no adapter, so it is 4's. */
export function lambdaEntryFor(module: string): string {
  return `import { handle } from "hono4/aws-lambda";\nimport app from "${module}";\nexport const handler = handle(app);`;
}

/** Each round begins one further on, so that none always follows the same neighbour. The first is not counted. */
export async function inRounds<T>(rounds: number, takes: readonly (() => T | Promise<T>)[]): Promise<T[][]> {
  const samples = takes.map((): T[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const index of takes.map((_, place) => (place + round) % takes.length)) {
      const sample = await takes[index]();
      if (round) samples[index].push(sample);
    }
  }
  return samples;
}

export function medianStart(samples: readonly Start[]): Start {
  return { time: median(samples.map(({ time }) => time)), memory: median(samples.map(({ memory }) => memory)) };
}

export interface Race {
  readonly folder: string;
  /** Each contender's file, from the folder. */
  readonly entries: Readonly<Record<string, string>>;
  /** The body that each path must answer with. */
  readonly answers: Readonly<Record<string, string>>;
  readonly rounds: number;
}

/** Gives each contender's starts, one for each path. */
export async function race(host: Host, { folder, entries, answers, rounds }: Race): Promise<Record<string, Start[]>> {
  copyFileSync(join(ROOT, "bench/first-answer.mjs"), join(folder, "first-answer.mjs"));
  const [names, paths] = [Object.keys(entries), Object.keys(answers)];
  const takes = paths.flatMap((path) =>
    names.map((name) => () => {
      const args = [...host.flags, "first-answer.mjs", `./${entries[name]}`, path];
      const sample = measure<Start & { body: string }>(host.runtime, args, folder);
      if (sample.body !== answers[path]) {
        throw new Error(
          `On ${host.label}, ${name} answered ${path} with ${sample.body}`,
        );
      }
      return sample;
    })
  );
  const starts = (await inRounds(rounds, takes)).map(medianStart);
  return Object.fromEntries(
    names.map((name, place) => [name, starts.filter((_, index) => index % names.length === place)]),
  );
}

/** The geometric mean, over the paths, of a contender's time as a share of the baseline's. */
export function ratio(starts: readonly Start[], baseline: readonly Start[]): number {
  return starts.reduce((product, { time }, index) => product * time / baseline[index].time, 1) ** (1 / starts.length);
}

export function peak(starts: readonly Start[]): number {
  return Math.max(...starts.map(({ memory }) => memory));
}
