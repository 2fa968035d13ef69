import { type Advice, adviceFrom } from "./advice.ts";
import { fitted, IMPORTS, merged, type Share, timeOf } from "./costs.ts";
import { criticalPath, lazyCandidates } from "./critical-path.ts";
import type { Explanation } from "./explain.ts";
import { differs, summarise, type Summary } from "./statistics.ts";
import type { Sample, Setup, Subject } from "./subjects.ts";

export const FORMAT = 2;

/** The milliseconds that Cloudflare gives a Worker to parse and run its global scope. */
const STARTUP_LIMIT = 1000;

/** What `--json` saves. Later releases must go on opening every format, so a change of shape takes a new number. */
export interface Report {
  readonly format: typeof FORMAT;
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
  /** The typical run's imports, dearest first. They add up to that part. Empty where they cannot be split. */
  readonly imports: readonly Share[];
  /** What the runtime loaded of itself on first use, and the part whose time that is in. */
  readonly runtimeLoads: readonly { readonly name: string; readonly part: string; readonly duration: number }[];
  readonly advice: readonly Advice[];
  readonly globalScope?: Summary & { readonly limit: number };
  readonly baseline?: Comparison;
}

export interface Comparison {
  readonly median: number;
  readonly change: number;
  readonly verdict: "faster" | "slower" | "within noise";
}

export function resultOf(
  { runtime, start }: Subject,
  samples: readonly Sample[],
  { explanation, setup }: { explanation: Explanation | undefined; setup: Setup },
): Result {
  const typical = [...samples].sort((a, b) => a.total - b.total)[(samples.length - 1) >> 1];
  const { steps = [], offset = 0, beans = [] } = typical.inside ?? {};
  const timings = stepTimings(samples);
  const unused = new Set(explanation?.tracked.filter(({ isUnused }) => isUnused).map(({ name }) => name));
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
  const costs = explanation?.traced.length ? fitted(explanation.traced, typical.parts) : [];
  const globalScopes = samples.flatMap(({ globalScope }) => globalScope ?? []);
  const path = "first request" in typical.parts ? setup.path ?? "/" : undefined;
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
    imports: merged(costs.filter(({ part }) => part === IMPORTS), ({ kind, name }) => `${kind} ${name}`).map((
      { kind, name, compiling, evaluating },
    ) => ({ kind, name, compiling, evaluating })),
    runtimeLoads: merged(costs.filter(({ kind }) => kind === "runtime"), ({ part, name }) => `${part} ${name}`).map((
      cost,
    ) => ({ name: cost.name, part: cost.part, duration: timeOf(cost) })),
    advice: explanation
      ? adviceFrom({ ...explanation, costs, beans: timed, path, isDeployable: !!setup.deployable })
      : [],
    ...globalScopes.length && { globalScope: { ...summarise(globalScopes), limit: STARTUP_LIMIT } },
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
