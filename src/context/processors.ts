import { fail, quote } from "../base/errors.ts";
import { type Carried, extension, type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Ordered, Source, Sources } from "../base/source.ts";
import type { Environment } from "../environment/environment.ts";
import type { Step } from "../startup/timeline.ts";
import type { Container } from "./container.ts";
import type { Definition } from "./definition.ts";
import { editableIn, isEditable, replace } from "./editing.ts";
import type { Module } from "./module.ts";
import { decideConditions, processorRunners, type Settle } from "./refresh.ts";
import { beanProcessors } from "./wrapping.ts";

interface DefinitionProcessor {
  /** Whether it is also run on each lazy module, and not only on the module that it came in. */
  readonly followsLazyModules?: boolean;
  process(container: Container, module: Module, step: Step): unknown;
}

const RUN_ALL: Carried<Settle> = { point: processorRunners, value: runProcessors };

export const definitionProcessors: ExtensionPoint<DefinitionProcessor> = {
  kind: "definitionProcessor",
  mayComeLate: true,
  carries: RUN_ALL,
};

/** Adds beans once all other definitions are settled, out of the processors' reach. */
export const lastDefinitions: ExtensionPoint<(container: Container) => void> = {
  kind: "lastDefinitions",
  carries: RUN_ALL,
};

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
  return extension(definitionProcessors, {
    process(container, module, step) {
      const call = () => process(definitionsOf(container, module), container.surroundings.environment);
      return step.measure("definition processor", call, { kind: "callback" });
    },
  }, options);
}

/**
 * Runs each processor that applies to a module, and after each the conditions of what it added. The application's own
 * module then gets the last definitions, such as the server.
 */
async function runProcessors(container: Container, module: Module, step: Step): Promise<void> {
  const { root, surroundings: { sources } } = container;
  const following = extensionsOf(definitionProcessors, sources).filter(({ followsLazyModules }) => followsLazyModules);
  const own = extensionsOf(definitionProcessors, [...module.extensions]);
  for (const processor of new Set(module === root ? own : [...own, ...following])) {
    await processor.process(container, module, step);
    await decideConditions(container, module, step);
  }
  if (module !== root) return;
  for (const add of extensionsOf(lastDefinitions, sources)) add(container);
}

/** A processor sees the definitions of the module that it came in. Those that are in use are past changing. */
function definitionsOf(container: Container, module: Module): Definitions {
  const { registry } = container;
  const nodeOf = (definition: Definition) => registry.find(definition).find((node) => isEditable(registry, node));
  return {
    list: () => editableIn(registry, module).map(({ definition }) => definition),
    add: (sources) => container.add(sources, module.listing("a definition processor")),
    replace(definition) {
      const node = nodeOf(definition);
      if (!node) {
        fail("missing-bean", `There is no bean named ${quote(definition.name)} to replace`, "Use add() for a new one.");
      }
      replace(registry, node, definition, module);
    },
    remove(definition) {
      const node = nodeOf(definition);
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
  return extension(beanProcessors, process, options);
}
