import { fail, quote } from "../base/errors.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { Container } from "../context/container.ts";
import { type Definition, given, isDefinition } from "../context/definition.ts";
import { isEditable, replace } from "../context/editing.ts";
import type { Module } from "../context/module.ts";
import type { Infer, Target, Token } from "../context/needs.ts";
import { definitionProcessors } from "../context/processors.ts";

/**
 * Puts `value` in the place of a bean, or of every bean that provides a token. The original is never made, nor is
 * anything that only it needed.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 * import { standIn, testApplication } from "vernal/testing";
 *
 * const clock = bean({ name: "clock", create: () => Date.now });
 * await using app = await testApplication({ sources: [clock] }, { sources: [standIn(clock, () => 0)] });
 * ```
 */
export function standIn<T extends Target>(target: T, value: Infer<T>): Source {
  return extension(definitionProcessors, {
    followsLazyModules: true,
    process: (container, module) => putInPlace(container, module, { target, value }),
  });
}

function putInPlace(container: Container, module: Module, { target, value }: { target: Target; value: unknown }): void {
  const { registry, root } = container;
  const found = registry.findOwn(target);
  // In a lazy module, a bean that is past editing is the stand-in itself.
  const first = found.find((node) => !isEditable(registry, node)) ?? found[0];
  for (const node of found) if (node !== first) registry.remove(node);
  if (first) {
    const { name, order, provides, primary, "~key": key } = first.definition;
    const replacement = { ...beanOf(name, value, provides), "~key": key, order, primary };
    if (isEditable(registry, first)) replace(registry, first, replacement, module);
  } else if (module !== root) return;
  else if (!isDefinition(target)) {
    registry.add([beanOf(`standIn(${target.name})`, value, target as Token)], root.listing("standIn()"));
  } else if (!registry.list().some(({ definition }) => definition["~module"])) {
    fail(
      "missing-bean",
      `There is no bean ${quote(target.name)} to stand in for`,
      "Check that the application has it.",
    );
  }
}

/** A real promise is awaited, as what `create` returns is. Any other value is taken as it is, even if it has a `then`. */
function beanOf(name: string, value: unknown, provides: Definition["provides"]): Definition {
  return { ...given(name, value, provides), "~isGiven": !(value instanceof Promise), lazy: false };
}
