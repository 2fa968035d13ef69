// Changing definitions that are registered, which can be done until they are linked.
import type { Definition } from "./definition.ts";
import type { Module } from "./module.ts";
import type { BeanNode } from "./node.ts";
import { checkDefinition, type Registry } from "./registry.ts";

export function isEditable(registry: Registry, node: BeanNode): boolean {
  return registry.has(node) && !node.wiring;
}

export function editableIn(registry: Registry, module: Module): BeanNode[] {
  return [...module.nodes].filter((node) => isEditable(registry, node));
}

/** Gives a node another definition. It keeps its place in the order, and stays listed if it was. */
export function replace(registry: Registry, node: BeanNode, definition: Definition, module: Module): void {
  checkDefinition(definition, node);
  registry.remove(node);
  node.definition = definition;
  node.isReplacement = true;
  registry.insert(node);
  registry.addNeeds([node], module);
}
