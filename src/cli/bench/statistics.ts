/** A set of measurements. `spread` is the range of their middle half. */
export interface Summary {
  readonly median: number;
  readonly p95: number;
  readonly spread: number;
}

export function summarise(values: readonly number[]): Summary {
  const sorted = [...values].sort((a, b) => a - b);
  const quantile = (share: number) => {
    const at = (sorted.length - 1) * share;
    return sorted[Math.floor(at)] + (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) * (at % 1);
  };
  return { median: quantile(0.5), p95: quantile(0.95), spread: quantile(0.75) - quantile(0.25) };
}

/**
 * Whether two sets differ by more than chance would: a two-sided Mann-Whitney test at the 1% level. It goes by rank,
 * so the odd slow start does not sway it. It takes five runs a side to reach that level at all.
 */
export function differs(a: readonly number[], b: readonly number[]): boolean {
  const pairs = a.length * b.length;
  const wins = a.reduce((sum, x) => sum + b.reduce((sum, y) => sum + (Math.sign(x - y) + 1) / 2, 0), 0);
  return Math.abs(wins - pairs / 2) > 2.576 * Math.sqrt(pairs * (a.length + b.length + 1) / 12);
}
