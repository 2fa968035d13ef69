import { fail, quote } from "../base/errors.ts";
import { extension, type Ordered, type Source, type Sources } from "../base/source.ts";
import type { Environment } from "../environment/environment.ts";
import type { Definition } from "./definition.ts";
import type { Container } from "./container.ts";
import type { ProcessDefinitions } from "./refresh.ts";
import { listedIn, replaceNode } from "./registry.ts";

/** An application's definitions, after its conditions and before any bean is made. */
export interface Definitions {
  /** All of them, in the order of registration. */
  list(): Definition[];
  /** Registers more. */
  add(sources: Sources): void;
  /** Puts a definition in the place of the one with its name. */
  replace(definition: Definition): void;
  /** Takes one out. */
  remove(definition: Definition): void;
}

/**
 * Looks at or changes the definitions before any bean is made.
 *
 * @example
 * ```ts
 * import { definitionProcessor } from "vernal";
 *
 * export const lazyReports = definitionProcessor((definitions) => {
 *   for (const definition of definitions.list()) {
 *     if (definition.name.startsWith("report.")) definitions.replace({ ...definition, lazy: true });
 *   }
 * });
 * ```
 */
export function definitionProcessor(
  process: (definitions: Definitions, environment: Environment) => unknown,
  options?: Ordered,
): Source {
  const asStep: ProcessDefinitions = (container, step) =>
    step.measure("definition processor", () => process(definitionsOf(container), container.run.environment), {
      kind: "callback",
    });
  return extension("definitionProcessor", asStep, options);
}

function definitionsOf(container: Container): Definitions {
  const { registry } = container;
  const own = (definition: Definition) => registry.find(definition).find(({ home }) => home === container.scope);
  return {
    list: () => [...registry.nodes.values()].map(({ definition }) => definition),
    add: (sources) => container.load(sources, listedIn("a definition processor")),
    replace(definition) {
      const node = own(definition) ??
        fail(
          "missing-bean",
          `There is no bean named ${quote(definition.name)} to replace`,
          "Use add() for a new one.",
        );
      replaceNode(registry, node, definition);
    },
    remove(definition) {
      const node = own(definition);
      if (node) registry.remove(node);
    },
  };
}

/**
 * Sees each bean as it is made. What it returns, if anything, takes the bean's place.
 *
 * @example
 * ```ts
 * import { beanProcessor } from "vernal";
 *
 * export const announce = beanProcessor((_bean, { name }) => console.log(`made ${name}`));
 * ```
 */
export function beanProcessor(process: (bean: unknown, definition: Definition) => unknown, options?: Ordered): Source {
  return extension("beanProcessor", process, options);
}
