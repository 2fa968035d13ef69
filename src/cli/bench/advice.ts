import { type Cost, IMPORTS, merged, timeOf, totalOf } from "./costs.ts";
import { estimate, type TimedBean, WORTHWHILE } from "./critical-path.ts";
import type { Deferrals } from "./deferrals.ts";

/** One thing to do. No millisecond is in two of them, so their gains add up. */
export interface Advice {
  readonly gain: number;
  /** The beans and routes to make lazy. */
  readonly beans: readonly string[];
  /** The packages that the start would no longer load, dearest first. */
  readonly packages: readonly string[];
  readonly text: string;
}

export interface Evidence {
  readonly costs: readonly Cost[];
  readonly deferrals: Deferrals;
  readonly beans: readonly TimedBean[];
  /** The first request, if there was one. */
  readonly path: string | undefined;
  readonly isDeployable: boolean;
}

/** The parts of Node that the sources make it load and a deployable does not, with what each is for. */
const SPARED = new Map([["undici", "for Request and Response"], ["amaro", "to strip types"]]);

export function ms(value: number): string {
  return `${value.toFixed(1)} ms`;
}

/** In order of gain. */
export function adviceFrom(evidence: Evidence): Advice[] {
  return [...toBeLazy(evidence), ...toBuild(evidence)].filter(({ gain }) => gain >= WORTHWHILE)
    .sort((a, b) => b.gain - a.gain);
}

/** The advice for beans that bring no imports of their own. */
export function beanAdvice(beans: readonly string[], gain: number, change: string): Advice {
  const subject = `${listed(beans.map((name) => `\`${name}\``))} ${beans.length > 1 ? "take" : "takes"}`;
  return { gain, beans, packages: [], text: `${subject} ${ms(gain)}, unused up to the first response: ${change}` };
}

/** One piece for each set of beans that must be made lazy together for something to be saved. */
function toBeLazy({ costs, deferrals, beans, path }: Evidence): Advice[] {
  const sets = new Map<string, { heads: readonly string[]; costs: Cost[]; beans: Set<string> }>();
  const setOf = (heads: readonly string[]) => {
    const key = JSON.stringify(heads);
    return sets.get(key) ?? sets.set(key, { heads, costs: [], beans: new Set() }).get(key)!;
  };
  for (const [name, heads] of deferrals.beans) setOf(heads).beans.add(name);
  for (const cost of costs) {
    const heads = cost.part === IMPORTS && !isSpared(cost) && deferrals.code.get(cost.cause ?? "");
    if (heads) setOf(heads).costs.push(cost);
  }

  // Async beans overlap, so each set is credited with what it saves once the slower ones have gone.
  const durations = new Map(beans.map(({ name, duration }) => [name, duration]));
  const slownessOf = (names: Set<string>) => [...names].reduce((sum, name) => sum + (durations.get(name) ?? 0), 0);
  const worthALook = [...sets.values()].filter((set) => totalOf(set.costs) + slownessOf(set.beans) >= WORTHWHILE);
  let remaining = beans;
  return worthALook.sort((a, b) => slownessOf(b.beans) - slownessOf(a.beans)).map((set) => {
    const before = estimate(remaining);
    remaining = remaining.filter(({ name }) => !set.beans.has(name));
    const gain = totalOf(set.costs) + before - estimate(remaining);
    const changes = set.heads.map((name) => deferrals.changes.get(name)!);
    const change = changes.slice(0, 3).join("; and ") + (changes[3] ? `; and so for ${changes.length - 3} more` : "");
    if (totalOf(set.costs) < WORTHWHILE) return beanAdvice(set.heads, gain, change);

    const dearest = merged(set.costs, ({ name }) => name);
    const packages = dearest.filter(({ kind }) => kind === "package").map(({ name }) => name);
    const notable = dearest.filter((cost) => cost.kind !== "runtime" && timeOf(cost) >= totalOf(set.costs) / 20);
    const names = (notable.length ? notable : dearest).map(({ name }) => name);
    const none = ["does not use it", "uses neither"][names.length - 1] ?? "uses none of them";
    const problem = `${listed(names)} ${names.length > 1 ? "cost" : "costs"} ${ms(gain)}`;
    const how = change.includes("lazy group") ? ", behind a `load`" : ", and move the imports into its `create`";
    const text = `${problem}, and ${path ? `\`${path}\`` : "the start"} ${none}: ${change}${how}`;
    return { gain, beans: set.heads, packages, text };
  });
}

function toBuild({ costs, isDeployable }: Evidence): Advice[] {
  const loads = merged(costs.filter(isSpared), ({ name }) => name);
  if (isDeployable || !loads.length) return [];
  const what = listed(loads.map(({ name }) => `${name} (${SPARED.get(name)})`));
  const text = `Node takes ${ms(totalOf(loads))} to load ${what}: deploy what \`vernal build --target\` writes`;
  return [{ gain: totalOf(loads), beans: [], packages: [], text }];
}

function isSpared({ kind, name }: Cost): boolean {
  return kind === "runtime" && SPARED.has(name);
}

function listed(names: readonly string[]): string {
  const items = names.length > 4 ? [...names.slice(0, 3), `${names.length - 3} more`] : names;
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items[0];
}
