import type { ProbedBean } from "./probe.ts";

/** A bean with how long it takes to make. An async one's time overlaps with others'; a synchronous one's does not. */
export interface TimedBean extends ProbedBean {
  readonly duration: number;
  readonly isAsync: boolean;
}

/** The chain of needs that takes longest, from the first bean made to the last. `beans` come each after its needs. */
export function criticalPath(
  beans: readonly TimedBean[],
  costOf = (bean: TimedBean): number => bean.duration,
): TimedBean[] {
  interface Chain {
    readonly bean: TimedBean;
    readonly length: number;
    readonly before: Chain | undefined;
  }
  const chains = new Map<string, Chain>();
  const longest = (all: (Chain | undefined)[]) =>
    all.reduce((best, chain) => chain && chain.length >= (best?.length ?? 0) ? chain : best, undefined);
  for (const bean of beans) {
    const before = longest(bean.needs.map((name) => chains.get(name)));
    chains.set(bean.name, { bean, before, length: (before?.length ?? 0) + costOf(bean) });
  }
  const path: TimedBean[] = [];
  for (let chain = longest([...chains.values()]); chain; chain = chain.before) path.push(chain.bean);
  return path.reverse();
}

/** Gains below this are not worth a line, in milliseconds. */
export const WORTHWHILE = 0.5;

/** The beans that nothing touched up to the end of the first request, each with the time that making it lazy would save. */
export function lazyCandidates(beans: readonly TimedBean[]): { bean: string; gain: number }[] {
  const whole = estimate(beans);
  const slowest = beans.filter(({ isUnused }) => isUnused).sort((a, b) => b.duration - a.duration).slice(0, 50);
  return slowest.map(({ name }) => ({ bean: name, gain: whole - estimate(without(beans, name)) }))
    .filter(({ gain }) => gain >= WORTHWHILE).sort((a, b) => b.gain - a.gain);
}

/** How long these beans take to make, when the async ones overlap. */
export function estimate(beans: readonly TimedBean[]): number {
  const waiting = ({ isAsync, duration }: TimedBean) => isAsync ? duration : 0;
  return criticalPath(beans, waiting).reduce((sum, bean) => sum + waiting(bean), 0) +
    beans.reduce((sum, bean) => sum + bean.duration - waiting(bean), 0);
}

/** The beans that would still be made at start: what only this one needs waits along with it. */
function without(beans: readonly TimedBean[], name: string): TimedBean[] {
  const needed = new Set(beans.flatMap(({ needs }) => needs));
  const kept = new Set<string>();
  for (const bean of [...beans].reverse()) {
    if (bean.name === name) kept.delete(name);
    else if (bean.isListed || !needed.has(bean.name) || kept.has(bean.name)) {
      [bean.name, ...bean.needs].forEach((name) => kept.add(name));
    }
  }
  return beans.filter((bean) => kept.has(bean.name));
}
