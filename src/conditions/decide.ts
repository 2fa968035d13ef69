import { fail, quote } from "../base/errors.ts";
import type { Carried } from "../base/extension.ts";
import { byOrder } from "../base/source.ts";
import type { Decision } from "../context/condition.ts";
import type { Container } from "../context/container.ts";
import { isDefinition } from "../context/definition.ts";
import { warnOfLateListeners } from "../context/late-listeners.ts";
import type { Module, Undecided } from "../context/module.ts";
import { deciders, type Settle } from "../context/refresh.ts";
import { toBoolean } from "../environment/binding/conversion.ts";
import type { Step } from "../startup/timeline.ts";
import { evaluate } from "./evaluate.ts";
import { type Group, isAutoConfiguration } from "./group.ts";
import { conditionReport } from "./report.ts";

/** What a condition or a configuration carries along to be decided by. */
export const DECIDER: Carried<Settle> = { point: deciders, value: decide };

/** Evaluates what is waiting in a module: the application's own first, then the auto-configurations in their order. */
async function decide(container: Container, module: Module, step: Step): Promise<void> {
  const automatic = new Map<Group, Undecided>();
  while (module.undecided.length || automatic.size) {
    const waiting = module.undecided.splice(0);
    if (!waiting.length) await apply(container, takeNext(automatic), step);
    for (const item of waiting) {
      if (isAutoConfiguration(item.source)) automatic.set(item.source, item);
      else await apply(container, item, step);
    }
  }
  if (module === container.root) logReport(container);
}

async function apply(container: Container, item: Undecided, step: Step): Promise<void> {
  const { source, registration: { module, isAutomatic } } = item;
  if (module.decided.has(source) && !isDefinition(source)) return;
  module.decided.add(source);
  const decision = await decisionOn(container, item, step);
  if (!decision.matched) return;
  if (isDefinition(source)) return container.registry.addDecided(source, item);
  const listing = module.listing(`the configuration ${quote(source.name)}`, isAutomatic || isAutoConfiguration(source));
  const members = await decision.members();
  warnOfLateListeners(container, members, listing.from);
  container.add(members, listing);
}

/** A source is decided once for the application, however many modules have it. */
async function decisionOn(container: Container, { source }: Undecided, step: Step): Promise<Decision> {
  const { decisions } = container.registry;
  const evaluated = decisions.get(source) ?? await evaluate(container, source, step);
  // Another module may have decided it meanwhile.
  if (!decisions.has(source)) decisions.set(source, evaluated);
  return decisions.get(source)!;
}

/** Removes and returns the first auto-configuration, by `order`, that none of the others has to precede. */
function takeNext(waiting: Map<Group, Undecided>): Undecided {
  const groups = [...waiting.keys()].sort(byOrder);
  const predecessorOf = (group: Group) =>
    groups.find((other) => other.before?.includes(group.name) || group.after?.includes(other.name));
  const next = groups.find((group) => !predecessorOf(group));
  if (next) {
    const item = waiting.get(next)!;
    waiting.delete(next);
    return item;
  }
  // Each has one that must precede it, so following those comes back to one already seen.
  const trail = [groups[0]];
  while (!trail.slice(1).includes(trail[0])) trail.unshift(predecessorOf(trail[0])!);
  const cycle = trail.slice(0, trail.lastIndexOf(trail[0])).map(({ name }) => quote(name));
  fail(
    "invalid-source",
    `The before and after of these auto-configurations form a cycle: ${cycle.join(", ")}`,
    "Remove one of the constraints.",
  );
}

function logReport({ registry, surroundings: { environment, logging, log } }: Container): void {
  const debug = environment.get("debug");
  const level = debug === "" || (debug !== undefined && toBoolean(debug)) ? "info" : "debug";
  if (!logging.isEnabled("vernal", level)) return;
  log[level]("Condition report", { detail: conditionReport([...registry.decisions.values()]) });
}
