// From a module's sources to its beans. The application's own sources and each lazy module go through the same steps.
import { sleep } from "../base/async.ts";
import { isVernalError, quote } from "../base/errors.ts";
import { carriedTo, type ExtensionPoint } from "../base/extension.ts";
import { invalidSettings } from "../environment/binding/read.ts";
import type { Step } from "../startup/timeline.ts";
import type { Container } from "./container.ts";
import type { Definition } from "./definition.ts";
import { link } from "./graph.ts";
import type { Instance } from "./instance.ts";
import type { Module } from "./module.ts";
import { type BeanNode, isSingleton } from "./node.ts";

/** One stage in settling which beans a module has. */
export type Settle = (container: Container, module: Module, step: Step) => Promise<void>;

/** Evaluates all that is undecided in a module. */
export const deciders: ExtensionPoint<Settle> = { kind: "decider" };

/** Runs a module's definition processors. */
export const processorRunners: ExtensionPoint<Settle> = { kind: "processorRunner" };

/** A definition that is no singleton itself, but has some made at start. */
export interface Warming extends Definition {
  readonly "~warms"?: (node: BeanNode) => BeanNode[];
}

export interface Graph {
  /** The beans that are wanted for their own sake. One that is only needed waits for its dependent. */
  readonly roots: readonly BeanNode[];
  /** Those and all that they lead to that had not been linked before, each after what it needs. */
  readonly linked: readonly BeanNode[];
}

/** Settles which beans a module has: its conditions, then the definition processors and the last definitions. */
export async function settleDefinitions(container: Container, module: Module, step: Step): Promise<void> {
  await decideConditions(container, module, step);
  await carriedTo(processorRunners, container.surroundings.sources)?.(container, module, step);
}

export function decideConditions(container: Container, module: Module, step: Step): Promise<void> | undefined {
  const source = module.undecided.at(0)?.source;
  if (!source) return undefined;
  const decide = carriedTo(deciders, [source.when ?? source])!;
  return step.measure("conditions", (step) => decide(container, module, step));
}

/** Checks a module's graph, creating nothing. */
export function linkModule({ registry }: Container, module: Module, step: Step): Graph {
  const isWanted = (node: BeanNode) => module.listed.has(node) || node.definition.lazy === false;
  const roots = [...module.nodes].filter((node) => isWanted(node) && registry.has(node));
  roots.sort((a, b) => a.index - b.index);
  return { roots, linked: step.measure("validation", () => link(registry, roots)) };
}

/** Binds the settings, then makes the singletons that are not put off. */
export async function createSingletons(container: Container, { roots, linked }: Graph): Promise<void> {
  const { lazyInitialization } = container.surroundings.settings;
  const isPutOff = ({ definition: { lazy = lazyInitialization, background } }: BeanNode) => lazy || background;
  container.scope.factory.updateProcessors();
  await bindSettings(container, linked);
  await createAll(container, roots.filter((node) => !isPutOff(node)).flatMap(singletonsFor));
}

/** What is made for a bean that is wanted now. */
function singletonsFor(node: BeanNode): BeanNode[] {
  const definition: Warming = node.definition;
  return isSingleton(node) ? [node] : definition["~warms"]?.(node) ?? [];
}

/** Makes beans in order, and at the same time where they are async and independent. None is begun after one has failed. */
export async function createAll({ scope }: Container, nodes: readonly BeanNode[]): Promise<Instance[]> {
  const instances: Instance[] = [];
  for (const node of nodes) {
    const instance = scope.obtain(node);
    if (instance.failure) throw instance.failure.error;
    instances.push(instance);
  }
  await Promise.all(instances.filter(({ state }) => state !== "ready").map((instance) => instance.whenReady()));
  return instances;
}

/** Reports the problems of all settings at once. */
export async function bindSettings(container: Container, nodes: readonly BeanNode[]): Promise<void> {
  const errors: Error[] = [];
  for (const node of nodes.filter(({ definition }) => definition["~settings"])) {
    try {
      await container.scope.obtain(node).whenReady();
    } catch (error) {
      if (!isVernalError(error) || container.closing) throw error;
      errors.push(error);
    }
  }
  if (errors.length === 1) throw errors[0];
  if (errors.length) invalidSettings(errors.map(({ message }) => message));
}

/** Begins the background beans among these. One that fails is logged, and tried again when it is used. */
export function warmUp(container: Container, nodes: readonly BeanNode[]): void {
  for (const node of nodes.filter(({ definition }) => definition.background)) {
    // After a timer, so that even a synchronous bean lets the run return first.
    const made = sleep(0).then(() => container.closing ? undefined : container.scope.obtain(node).whenReady());
    container.scope.track(made).catch((error) => {
      if (!container.closing) {
        container.surroundings.log.error(`The background bean ${quote(node.name)} failed`, { error });
      }
    });
  }
}
