import type { Container } from "../context/container.ts";
import { type BeanNode, chainOf } from "../context/node.ts";
import { pathOf, type Step } from "../startup/timeline.ts";

/** A step by its path and, if it is part of making a bean, the beans that needed that one. */
export function describeStep(step: Step, container: Container | undefined): string {
  const neededBy = beanAround(step, container)?.neededBy;
  return neededBy ? `${pathOf(step)} (needed by ${chainOf(neededBy)})` : pathOf(step);
}

/** The step of the bean whose making a step is part of. */
export function beanStepAround(step: Step | undefined): Step | undefined {
  return !step || step.tags.kind === "bean" ? step : beanStepAround(step.parent);
}

/** That bean, unless it has been taken out with its lazy module. */
export function beanAround(step: Step | undefined, container: Container | undefined): BeanNode | undefined {
  const beanStep = beanStepAround(step);
  return beanStep && container?.registry.list().find(({ name }) => name === beanStep.name);
}
