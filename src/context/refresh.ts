import { sleep } from "../base/async.ts";
import { isVernalError, quote } from "../base/errors.ts";
import { extensionsOf } from "../base/source.ts";
import { invalidSettings } from "../environment/binding.ts";
import type { Invoke } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import type { Conditional } from "./conditions/condition.ts";
import type { Container } from "./container.ts";

import { link } from "./graph.ts";
import type { BeanNode, Registry } from "./registry.ts";
import { settled } from "./instance.ts";

/** The value of a `definitionProcessor` source. */
export type ProcessDefinitions = (container: Container) => unknown;

/** Settles which beans there are and checks their graph, creating nothing. Returns them, each after what it needs. */
export async function prepareGraph(container: Container, step: Step): Promise<BeanNode[]> {
  const { registry, run } = container;
  await decideConditions(container, step);
  for (const process of extensionsOf<ProcessDefinitions>(run.sources, "definitionProcessor")) {
    await step.measure("definition processor", () => process(container), { kind: "callback" });
    await decideConditions(container, step);
  }
  return step.measure("validation", () => link(registry, rootsOf(registry)));
}

/** The code that evaluates conditions comes with the first of them, so an application without any does not carry it. */
export function decideConditions(container: Container, step: Step): Promise<void> | undefined {
  const first = container.registry.undecided[0]?.source as Conditional | undefined;
  return first && step.measure("conditions", (step) => (first["~decide"] ?? first.when!["~decide"])(container, step));
}

/** Binds the settings, then makes the singletons: at the same time, where they are async and independent. */
export async function createSingletons(container: Container, linked: readonly BeanNode[], step: Step): Promise<void> {
  const { lazyInitialization } = container.run.settings;
  const isEager = ({ definition: { scope = "singleton", lazy = lazyInitialization, background } }: BeanNode) =>
    scope === "singleton" && !lazy && !background;
  container.step = step;
  container.processors = extensionsOf(container.run.sources, "beanProcessor");
  await bindSettings(container, linked);
  const pending: Promise<unknown>[] = [];
  for (const node of rootsOf(container.registry)) {
    const instance = isEager(node) && container.obtain(node);
    if (instance && instance.pending) pending.push(instance.pending);
  }
  await Promise.all(pending);
}

/** Reports the problems of all settings at once. */
export async function bindSettings(container: Container, nodes: readonly BeanNode[]): Promise<void> {
  const errors: Error[] = [];
  for (const node of nodes) {
    try {
      if (node.definition["~settings"]) await settled(container.obtain(node));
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
  for (const node of container.registry.nodes.values()) {
    if (!node.definition.background || !node.edges) continue;
    // A timer, so that even a synchronous one lets the run return first.
    container.scope.track(sleep(0).then(() => settled(container.obtain(node)))).catch((error) => {
      if (!container.closing) container.run.log.error(`The background bean ${quote(node.name)} failed`, { error });
    });
  }
}

/** The beans that are wanted for their own sake. One that is only needed waits for its dependent, unless it says not to. */
export function rootsOf({ nodes }: Registry): BeanNode[] {
  const roots = [...nodes.values()].filter(({ isListed, definition }) => isListed || definition.lazy === false);
  return roots.sort((a, b) => a.index - b.index);
}
