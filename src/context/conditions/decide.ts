import { fail, quote } from "../../base/errors.ts";
import { byOrder, extensionsOf, sourcesOf } from "../../base/source.ts";
import { openStores } from "../../config/stores.ts";
import { BOOLEAN, read, STRINGS } from "../../environment/binding.ts";
import { cloudPlatform } from "../../environment/cloud-platform.ts";
import { toBoolean } from "../../environment/conversion.ts";
import type { Step } from "../../startup/timeline.ts";
import { WEB_APP } from "../built-ins.ts";
import type { Container } from "../container.ts";
import { isDefinition } from "../definition.ts";
import { listedIn, type Undecided } from "../registry.ts";
import type { Conditional, ConditionContext } from "./condition.ts";
import type { Configuration, Filter } from "./configuration.ts";
import { type Decision, Decisions } from "./decisions.ts";

/** Evaluates what is waiting in the registry: the application's own first, then the auto-configurations in their order. */
export async function decide(container: Container, step: Step): Promise<void> {
  const { registry, run } = container;
  const decisions = registry.decisions ??= new Decisions();
  const automatic: Undecided[] = [];
  while (registry.undecided.length || automatic.length) {
    const waiting = registry.undecided.splice(0);
    if (!waiting.length) await apply(container, takeNext(automatic), step);
    for (const item of waiting) {
      if ((item.source as Configuration).isAutomatic) automatic.push(item);
      else await apply(container, item, step);
    }
  }
  const debug = run.environment.get("debug");
  const asked = debug !== undefined && (!debug || toBoolean(debug));
  const level = asked ? "info" : "debug";
  if (container.state !== "running" && run.logging.isEnabled("vernal", level)) {
    run.log[level]("Condition report", { detail: `${decisions}` });
  }
}

async function apply(container: Container, item: Undecided, step: Step): Promise<void> {
  const { registry } = container;
  const { source, index, ...registration } = item;
  const earlier = registry.decisions!.all.get(source);
  if (earlier && !isDefinition(source)) return;
  const decision = earlier ?? await evaluate(container, item);
  registry.decisions!.all.set(source, decision);
  if (!decision.matched) return;
  if (isDefinition(source)) return registry.add([source], registration, index);

  const { name, sources = [], load, isAutomatic } = source as Configuration;
  try {
    const loaded = load ? sourcesOf(await step.measure(name, load, { kind: "import" })) : [];
    const from = `the configuration ${quote(name)}`;
    container.load([sources, loaded], listedIn(from, isAutomatic || item.isAutomatic));
  } catch (error) {
    registry.decisions!.all.delete(source); // A lazy route tries again.
    throw error;
  }
}

async function evaluate(container: Container, { source }: Undecided): Promise<Decision> {
  const { name, when } = source as Conditional;
  const { sources, environment } = container.run;
  const context = conditionContext(container);
  const test = async (): Promise<Omit<Decision, "source" | "name" | "retest">> => {
    if ((source as Configuration).isAutomatic) {
      const left = { matched: false, condition: undefined };
      const { exclude, enabled } =
        read<{ exclude?: string[]; enabled?: boolean }>(environment.sources, "vernal.autoconfigure", {
          type: "object",
          entries: { exclude: STRINGS, enabled: BOOLEAN },
        }) ?? {};
      if (enabled === false || exclude?.includes(name)) {
        return {
          ...left,
          isExcluded: true,
          message: `vernal.autoconfigure.${enabled === false ? "enabled" : "exclude"} leaves it out`,
        };
      }
      for (const allows of extensionsOf<Filter>(sources, "autoConfigurationFilter")) {
        if (!await allows(name, context)) return { ...left, message: "a filter leaves it out" };
      }
    }
    return { condition: when?.name, ...await when?.test(context) ?? { matched: true, message: "it has no condition" } };
  };
  return { source, name, ...await test(), retest: async () => (await test()).matched };
}

/** Answers about beans are remembered, so that a second evaluation does not see the beans that the first let in. */
function conditionContext({ registry, run }: Container): ConditionContext {
  const answers = new Map<object | string, string[]>();
  const hasRoutes = registry.nodes.has(WEB_APP);
  return {
    environment: run.environment,
    runtime: run.host.runtime,
    get cloudPlatform() {
      return cloudPlatform(run.environment.sources, run.host.runtime);
    },
    get webType() {
      return run.settings.webApplicationType ?? (hasRoutes ? "server" : "none");
    },
    beans(target) {
      const key = isDefinition(target) ? target : target.name;
      if (!answers.has(key)) answers.set(key, registry.find(target).map(({ name }) => name));
      return answers.get(key)!;
    },
    isInstalled: (name) => openStores(run)[0]?.isInstalled(name) ?? false,
  };
}

/** Removes and returns the first auto-configuration, by `order`, that none of the others has to precede. */
function takeNext(waiting: Undecided[]): Undecided {
  const of = ({ source }: Undecided) => source as Configuration;
  const precedes = (a: Configuration, b: Configuration) => a.before?.includes(b.name) || b.after?.includes(a.name);
  waiting.sort((a, b) => byOrder(of(a), of(b)));
  const index = waiting.findIndex((item) => !waiting.some((other) => precedes(of(other), of(item))));
  if (index >= 0) return waiting.splice(index, 1)[0];
  // Each has one that must precede it, so following those comes back to one already seen.
  const trail = [of(waiting[0])];
  while (!trail.slice(1).includes(trail[0])) trail.unshift(waiting.map(of).find((other) => precedes(other, trail[0]))!);
  const cycle = trail.slice(0, trail.lastIndexOf(trail[0])).map(({ name }) => quote(name));
  fail(
    "invalid-source",
    `The before and after of these auto-configurations form a cycle: ${cycle.join(", ")}`,
    "Remove one of the constraints.",
  );
}
