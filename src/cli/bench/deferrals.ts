// What the first response could have done without, and which change would put each piece off.
import { type CodeGraph, reach } from "./code-graph.ts";
import type { ProbedBean } from "./probe.ts";

export interface Deferrals {
  /** For each bean that can be made lazy, the change in words. */
  readonly changes: ReadonlyMap<string, string>;
  /** For each bean that need not be made at start: the beans that must all be made lazy for that. */
  readonly beans: ReadonlyMap<string, readonly string[]>;
  /** The same for each node of the code that need not be loaded. */
  readonly code: ReadonlyMap<string, readonly string[]>;
}

/** `beans` are from the run that noted their use. */
export function deferralsOf(beans: readonly ProbedBean[], graph: CodeGraph | undefined): Deferrals {
  const dependents = new Map(beans.map(({ name }) => [name, [] as ProbedBean[]]));
  for (const bean of beans) for (const need of bean.needs) dependents.get(need)?.push(bean);

  const changes = new Map<string, string>();
  const waits = new Map<string, string[]>();
  for (const bean of dependentsFirst(beans, dependents)) {
    const above = dependents.get(bean.name)!;
    // Routes under several paths cannot be one group, so each of their needs is weighed by itself.
    const isOneOfSeveral = bean.isUnused && above.some((other) => prefixesOf(other).length > 1);
    if (bean.isIdle && !bean.paths && !isOneOfSeveral && above.length && above.every(({ name }) => waits.has(name))) {
      waits.set(bean.name, [...new Set(above.flatMap(({ name }) => waits.get(name)!))].sort());
    } else if (bean.paths ? bean.isIdle && prefixesOf(bean).length : bean.isUnused) {
      changes.set(bean.name, changeFor(bean, above));
      waits.set(bean.name, [bean.name]);
    }
  }
  const staying = beans.map(({ name }) => name).filter((name) => !waits.has(name));
  return { changes, beans: waits, code: graph ? codeThatWaits(graph, waits, staying) : new Map() };
}

function dependentsFirst(beans: readonly ProbedBean[], dependents: ReadonlyMap<string, ProbedBean[]>): ProbedBean[] {
  const byName = new Map(beans.map((bean) => [bean.name, bean]));
  const left = new Map(beans.map(({ name }) => [name, dependents.get(name)!.length]));
  const order = beans.filter(({ name }) => !left.get(name));
  for (const { needs } of order) {
    for (const name of needs.filter((name) => byName.has(name))) {
      if (!left.set(name, left.get(name)! - 1).get(name)) order.push(byName.get(name)!);
    }
  }
  return order;
}

/** The first segments of a group's paths, such as `/users`, which are where lazy groups could stand. */
function prefixesOf({ paths = [] }: ProbedBean): string[] {
  return [...new Set(paths.flatMap((path) => /^\/[^/:*]+(?=\/|$)/.exec(path) ?? []))];
}

function changeFor(bean: ProbedBean, dependents: readonly ProbedBean[]): string {
  const name = `\`${bean.name}\``;
  const prefixes = prefixesOf(bean);
  if (prefixes.length > 1) return `split ${name} into lazy groups at ${prefixes.join(", ")}`;
  if (prefixes.length) return `make ${name} a lazy group at ${prefixes[0]}`;
  if (!dependents.length) return `make ${name} lazy, unless it is there for a side effect`;
  const users = dependents.slice(0, 3).map(({ name }) => `\`${name}\``).join(", ") + (dependents[3] ? ", …" : "");
  return dependents.every(({ paths }) => paths)
    ? `make ${name} a lazy group, with the routes of ${users} that need it`
    : `make ${name} lazy, behind a provider in ${users}`;
}

function codeThatWaits(graph: CodeGraph, waits: Deferrals["beans"], staying: readonly string[]): Deferrals["code"] {
  const statementsOf = (names: readonly string[]) => names.flatMap((name) => graph.beans.get(name) ?? []);
  const cut = new Set(statementsOf([...waits.keys()]));
  const kept = reach(graph, [...graph.roots, ...statementsOf(staying)], (id) => cut.has(id));
  const code = new Map<string, string[]>();
  for (const [bean, heads] of waits) {
    for (const id of reach(graph, statementsOf([bean]), (id) => cut.has(id) || kept.has(id))) {
      code.set(id, [...new Set([...code.get(id) ?? [], ...heads])].sort());
    }
  }
  return code;
}
