import { readFileSync } from "node:fs";
import { CommandError } from "../command.ts";
import { criticalPath, lazyCandidates } from "./critical-path.ts";
import type { ProbedBean } from "./probe.ts";
import { differs, summarise, type Summary } from "./statistics.ts";
import type { Sample, Subject } from "./subjects.ts";

/** What `--json` saves. Later releases must go on opening every format, so a change of shape takes a new number. */
export interface Report {
  readonly format: 1;
  readonly entry: string;
  readonly path: string | undefined;
  readonly date: string;
  readonly machine: string;
  readonly results: readonly Result[];
}

/** Times are in milliseconds from the spawn, and memory is in bytes. */
export interface Result {
  readonly runtime: string;
  readonly version: string;
  readonly start: "cold" | "restored";
  /** Each run's total, in the order that they ran. */
  readonly totals: readonly number[];
  readonly total: Summary;
  readonly memory: Summary | undefined;
  /** Medians do not add up, so each part also has its share of the `typical` run: the one with the middle total. */
  readonly parts: readonly (Summary & { readonly name: string; readonly typical: number })[];
  /** The steps of the typical run. */
  readonly steps: readonly { name: string; kind: string; parent: number; start: number; duration: number }[];
  readonly slowest: readonly (Summary & { readonly name: string; readonly kind: string })[];
  readonly criticalPath: readonly { readonly bean: string; readonly duration: number }[];
  readonly lazyCandidates: readonly { readonly bean: string; readonly gain: number }[];
  readonly baseline?: Comparison;
}

export interface Comparison {
  readonly median: number;
  readonly change: number;
  readonly verdict: "faster" | "slower" | "within noise";
}

/** `tracked` is from the run that noted which beans were used. */
export function resultOf(
  { runtime, start }: Subject,
  samples: readonly Sample[],
  tracked?: readonly ProbedBean[],
): Result {
  const typical = [...samples].sort((a, b) => a.total - b.total)[(samples.length - 1) >> 1];
  const { steps = [], offset = 0, beans = [] } = typical.inside ?? {};
  const timings = stepTimings(samples);
  const unused = new Set(tracked?.filter(({ isUnused }) => isUnused).map(({ name }) => name));
  const byName = new Map(beans.map((bean) => [bean.name, bean]));
  // The beans that the start waited for, in the order that they began.
  const timed = steps.filter(({ kind, parent, name }) => kind === "bean" && parent >= 0 && byName.has(name)).map((
    { name, isAsync },
  ) => ({
    ...byName.get(name)!,
    isAsync,
    isUnused: unused.has(name),
    duration: timings.get(`bean ${name}`)!.median,
  }));
  const memories = samples.flatMap(({ memory }) => memory ?? []);
  return {
    runtime: runtime.name,
    version: runtime.version,
    start,
    totals: samples.map(({ total }) => total),
    total: summarise(samples.map(({ total }) => total)),
    memory: memories.length ? summarise(memories) : undefined,
    parts: Object.entries(typical.parts).map(([name, share]) => ({
      name,
      typical: share,
      ...summarise(samples.map(({ parts }) => parts[name] ?? 0)),
    })),
    steps: steps.map(({ name, kind, parent, start, duration }) => ({
      name,
      kind,
      parent,
      start: start + offset,
      duration,
    })),
    slowest: [...timings.values()].sort((a, b) => b.median - a.median).slice(0, 8),
    criticalPath: criticalPath(timed).filter(({ name, needs }) => needs.length || !name.startsWith("vernal.")).map((
      { name, duration },
    ) => ({ bean: name, duration })),
    lazyCandidates: lazyCandidates(timed),
  };
}

/** The times of beans, listeners and the like over all runs. Steps with one name are added up within a run. */
function stepTimings(samples: readonly Sample[]): Map<string, Result["slowest"][number]> {
  const found = new Map<string, { name: string; kind: string; times: number[] }>();
  samples.forEach(({ inside }, run) => {
    for (const { name, kind, duration } of inside?.steps ?? []) {
      if (kind === "phase" || kind === "step") continue;
      const entry = found.get(`${kind} ${name}`) ?? { name, kind, times: samples.map(() => 0) };
      entry.times[run] += duration;
      found.set(`${kind} ${name}`, entry);
    }
  });
  return new Map([...found].map(([id, { name, kind, times }]) => [id, { name, kind, ...summarise(times) }]));
}

export function labelOf({ runtime, version, start }: Result): string {
  return `${runtime} ${version}, ${start}`;
}

/** The cold start on the same runtime, which a restore is set against. */
export function coldStartOf({ runtime }: Result, results: readonly Result[]): Result | undefined {
  return results.find((other) => other.runtime === runtime && other.start === "cold");
}

/** The typical run's parts laid end to end: where each begins, and how long they take together. */
export function layOut({ parts }: Result): { starts: number[]; whole: number } {
  const starts: number[] = [];
  let whole = 0;
  for (const { typical } of parts) {
    starts.push(whole);
    whole += typical;
  }
  return { starts, whole };
}

export function compare(result: Result, baseline: Report): Comparison | undefined {
  const before = baseline.results.find(({ runtime, start }) => runtime === result.runtime && start === result.start);
  if (!before) return undefined;
  const { median } = summarise(before.totals);
  const change = result.total.median - median;
  // A difference of under 2% can be significant, and still only be the machine's mood.
  const isReal = differs(result.totals, before.totals) && Math.abs(change) > median * 0.02;
  return { median, change, verdict: !isReal ? "within noise" : change < 0 ? "faster" : "slower" };
}

export function openReport(path: string): Report {
  let report: Partial<Report> | null;
  try {
    report = JSON.parse(readFileSync(path, "utf8").replace(/^\ufeff/, ""));
  } catch (error) {
    throw new CommandError(
      `Cannot read ${path}: ${(error as { code?: string }).code ?? "it is not JSON"}`,
      "Save a run with --json.",
    );
  }
  if (Number(report?.format) > 1) {
    throw new CommandError(`${path} has format ${report!.format}, which is newer than this Vernal`, "Upgrade Vernal.");
  }
  const isWhole = report?.format === 1 && Array.isArray(report.results) &&
    report.results.every((result) => result?.totals?.length && result.totals.every(Number.isFinite));
  if (!isWhole) throw new CommandError(`${path} is not a saved benchmark`, "Save a run with --json.");
  return report as Report;
}
