import { sleep } from "../base/async.ts";
import { isVernalError, quote } from "../base/errors.ts";
import { extensionsOf } from "../base/source.ts";
import { invalidSettings } from "../environment/binding.ts";
import type { Invoke } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import type { Conditional } from "./conditions/condition.ts";
import type { Container } from "./container.ts";
import { link } from "./graph.ts";
import type { BeanNode } from "./registry.ts";

/** The value of a `definitionProcessor` source. */
export type ProcessDefinitions = (container: Container, step: Step) => unknown;

export interface Graph {
  /** The beans that are wanted for their own sake. One that is only needed waits for its dependent, unless it says not to. */
  readonly roots: readonly BeanNode[];
  /** Those and all that they lead to, each after what it needs. */
  readonly linked: readonly BeanNode[];
}

/** Settles which beans there are: conditions, then each definition processor and the conditions of what it added. */
export async function settleDefinitions(container: Container, step: Step): Promise<void> {
  await decideConditions(container, step);
  for (const process of extensionsOf<ProcessDefinitions>(container.run.sources, "definitionProcessor")) {
    await process(container, step);
    await decideConditions(container, step);
  }
}

/** Checks the graph, creating nothing. */
export function linkGraph({ registry }: Container, step: Step): Graph {
  const roots = [...registry.nodes.values()].filter(({ isListed, definition }) => isListed || definition.lazy === false)
    .sort((a, b) => a.index - b.index);
  return { roots, linked: step.measure("validation", () => link(registry, roots)) };
}

/** The code that evaluates conditions comes with the first of them, so an application without any does not carry it. */
export function decideConditions(container: Container, step: Step): Promise<void> | undefined {
  const first = container.registry.undecided[0]?.source as Conditional | undefined;
  return first && step.measure("conditions", (step) => (first["~decide"] ?? first.when!["~decide"])(container, step));
}

/** Binds the settings, then makes the singletons: at the same time, where they are async and independent. */
export async function createSingletons(container: Container, { roots, linked }: Graph, step: Step): Promise<void> {
  const { sources, settings } = container.run;
  const isEager = ({ definition: { scope = "singleton", lazy = settings.lazyInitialization, background } }: BeanNode) =>
    scope === "singleton" && !lazy && !background;
  container.step = step;
  container.processors = extensionsOf(sources, "beanProcessor");
  await bindSettings(container, linked);
  await Promise.all(roots.filter(isEager).map((node) => container.obtain(node).pending));
}

/** Reports the problems of all settings at once. */
export async function bindSettings(container: Container, nodes: readonly BeanNode[]): Promise<void> {
  const errors: Error[] = [];
  for (const node of nodes.filter(({ definition }) => definition["~settings"])) {
    try {
      await container.obtain(node).pending;
    } catch (error) {
      if (!isVernalError(error)) throw error;
      errors.push(error);
    }
  }
  if (errors.length === 1) throw errors[0];
  if (errors.length) invalidSettings(errors.map(({ message }) => message));
}

/** Replays the events that were kept for the singletons, then tells those that asked that all of them exist. */
export async function afterSingletons(container: Container, invoke: Invoke): Promise<void> {
  await container.run.events.replay(invoke);
  for (const { hooks } of container.scope.open) {
    for (const hook of hooks) if (hook.kind === "singletonsReady") await invoke(() => hook.call());
  }
}

/** Starts the background beans. One that fails is logged, and tried again when it is used. */
export function warmUp(container: Container): void {
  container.registry.nodes.forEach((node) => node.definition.background && node.edges && startLater(container, node));
}

/** With a timer, so that even a synchronous bean lets the run return first. */
function startLater(container: Container, node: BeanNode): void {
  container.scope.track(sleep(0).then(() => container.obtain(node).pending)).catch((error) => {
    if (!container.closing) container.run.log.error(`The background bean ${quote(node.name)} failed`, { error });
  });
}
