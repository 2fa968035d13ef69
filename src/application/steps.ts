import type { Container } from "../context/container.ts";
import { type BeanNode, chainOf } from "../context/node.ts";
import { pathOf, type Step } from "../startup/timeline.ts";

/** A step by its path and, if it is part of making a bean, the beans that needed that one. */
export function describeStep(step: Step, container: Container | undefined): string {
  const neededBy = beanAround(step, container)?.neededBy;
  return neededBy ? `${pathOf(step)} (needed by ${chainOf(neededBy)})` : pathOf(step);
}

/** The bean whose making a step is part of. */
export function beanAround(step: Step | undefined, container: Container | undefined): BeanNode | undefined {
  if (!step) return undefined;
  if (step.tags.kind !== "bean") return beanAround(step.parent, container);
  return container?.registry.list().find(({ name }) => name === step.name);
}
