import { fail, quote } from "../base/errors.ts";
import { extension, type Source } from "../base/source.ts";
import { bean, isDefinition } from "../context/definition.ts";
import type { Infer, Target } from "../context/needs.ts";
import type { ProcessDefinitions } from "../context/refresh.ts";
import { listedIn, replaceNode } from "../context/registry.ts";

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
  return extension<ProcessDefinitions>("definitionProcessor", ({ registry }) => {
    const [original, ...others] = registry.find(target);
    const create = () => value;
    for (const other of others) registry.remove(other);
    if (original) {
      const { name, order, provides, primary, "~key": key } = original.definition;
      return replaceNode(registry, original, {
        "~kind": "bean",
        "~key": key,
        name,
        order,
        provides,
        primary,
        create,
        lazy: false,
      });
    }
    if (isDefinition(target)) {
      fail(
        "missing-bean",
        `There is no bean ${quote(target.name)} to stand in for`,
        "Check that the application has it.",
      );
    }
    const definition = bean({ name: `standIn(${target.name})`, create });
    registry.add([{ ...definition, provides: target } as typeof definition], listedIn("standIn()"));
  });
}
