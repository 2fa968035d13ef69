// The time that was traced to packages and modules, and how it is fitted to the timed runs.
import { summarise } from "./statistics.ts";

/** A line of the imports, in milliseconds. `other` is what could be traced to nothing. */
export interface Share {
  readonly kind: "package" | "module" | "runtime" | "other";
  readonly name: string;
  /** Finding, reading, parsing and linking, or taking from a cache. */
  readonly compiling: number;
  readonly evaluating: number;
}

/** Time in one part of a start. */
export interface Cost extends Share {
  readonly part: string;
  /** The node of the code graph without which it would not have been spent. */
  readonly cause?: string;
}

export const IMPORTS = "imports";
export const UNTRACED: Share = { kind: "other", name: "not traced", compiling: 0, evaluating: 0 };

export function timeOf({ compiling, evaluating }: Share): number {
  return compiling + evaluating;
}

export function totalOf(shares: readonly Share[]): number {
  return shares.reduce((sum, share) => sum + timeOf(share), 0);
}

export function scaled<T extends Share>(share: T, factor: number): T {
  return { ...share, compiling: share.compiling * factor, evaluating: share.evaluating * factor };
}

/** Adds up those that have the same key, and puts the dearest first. */
export function merged<T extends Share>(shares: readonly T[], keyOf: (share: T) => string): T[] {
  const sums = new Map<string, T>();
  for (const share of shares) {
    const { compiling = 0, evaluating = 0 } = sums.get(keyOf(share)) ?? {};
    const sum = { compiling: compiling + share.compiling, evaluating: evaluating + share.evaluating };
    sums.set(keyOf(share), { ...share, ...sum });
  }
  return [...sums.values()].sort((a, b) => timeOf(b) - timeOf(a));
}

/** One traced start: its costs, and how long each of its parts took. */
export interface Traced {
  readonly costs: readonly Cost[];
  readonly parts: Readonly<Record<string, number>>;
}

/** Gives each cost its median share of its part, as the part was timed. Those of the imports then add up to them. */
export function fitted(runs: readonly Traced[], timed: Traced["parts"]): Cost[] {
  const keyOf = ({ part, kind, name, cause }: Cost) => JSON.stringify([part, kind, name, cause]);
  const tables = runs.map(({ costs, parts }) => {
    const imports = totalOf(costs.filter(({ part }) => part === IMPORTS));
    const factorOf = (part: string) => (timed[part] ?? 0) / ((part === IMPORTS ? imports : parts[part]) || Infinity);
    return new Map(merged(costs, keyOf).map((cost) => [keyOf(cost), scaled(cost, factorOf(cost.part))]));
  });
  const medians = [...new Map(tables.flatMap((table) => [...table]))].map(([key, cost]) => {
    const median = (field: "compiling" | "evaluating") =>
      summarise(tables.map((table) => table.get(key)?.[field] ?? 0)).median;
    return { ...cost, compiling: median("compiling"), evaluating: median("evaluating") };
  }).filter(timeOf);
  const imports = totalOf(medians.filter(({ part }) => part === IMPORTS));
  if (!imports) return [...medians, { ...UNTRACED, part: IMPORTS, evaluating: timed[IMPORTS] }];
  return medians.map((cost) => cost.part === IMPORTS ? scaled(cost, timed[IMPORTS] / imports) : cost);
}
