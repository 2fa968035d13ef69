import { extension } from "../base/extension.ts";
import type { Ordered, Source } from "../base/source.ts";
import type { Bootstrap } from "../context/bootstrap.ts";
import type { Context } from "../context/context.ts";
import { bean, type CommonOptions, type Definition } from "../context/definition.ts";
import type { Needs, Supplied } from "../context/needs.ts";
import type { Arguments } from "../environment/arguments.ts";
import type { Environment } from "../environment/environment.ts";
import { bootstrapInitializers, initializers, openCallbacks, postProcessors, type RunTools } from "./callbacks.ts";
import { RUNNER, type Runner } from "./phases.ts";

/**
 * Runs first of all, to register what is needed before there is a context.
 *
 * @example
 * ```ts
 * import { bootstrapInitializer, token } from "vernal";
 *
 * const vault = token<Map<string, string>>("vault");
 * export const connect = bootstrapInitializer((bootstrap) => {
 *   bootstrap.register(vault, () => new Map([["db.password", "hunter2"]]));
 *   bootstrap.onClose(({ promote }) => promote(vault));
 * });
 * ```
 */
export function bootstrapInitializer(
  initialize: (bootstrap: Bootstrap, tools: RunTools) => unknown,
  options?: Ordered,
): Source {
  return extension(bootstrapInitializers, initialize, options);
}

/**
 * Changes the environment before anything is bound from it. Config files are read at order -1000.
 *
 * @example
 * ```ts
 * import { environmentPostProcessor } from "vernal";
 *
 * export const required = environmentPostProcessor((environment) => environment.require("db.url"));
 * ```
 */
export function environmentPostProcessor(
  process: (environment: Environment, tools: RunTools) => unknown,
  options?: Ordered,
): Source {
  return extension(postProcessors, process, options);
}

/**
 * Gets the context before the sources are loaded into it.
 *
 * @example
 * ```ts
 * import { bean, initializer } from "vernal";
 *
 * export const tenants = initializer((context) => {
 *   const names = context.environment.get("tenants")?.split(",") ?? [];
 *   context.register(names.map((name) => bean({ name, create: () => ({ name }) })));
 * });
 * ```
 */
export function initializer(initialize: (context: Context, tools: RunTools) => unknown, options?: Ordered): Source {
  return extension(initializers, initialize, options);
}

/** What {@linkcode runner} takes. */
export interface RunnerOptions<N extends Needs> extends CommonOptions<N> {
  /** Does the work. */
  run(needs: Supplied<N>, args: Arguments, tools: RunTools): unknown;
}

/**
 * Runs once, after the application has started and before it is ready.
 *
 * @example
 * ```ts
 * import { runner } from "vernal";
 *
 * export const greet = runner({ name: "greet", run: (_, args) => console.log("Hello", ...args.nonOptions) });
 * ```
 */
export function runner<N extends Needs = Record<never, never>>({ run, ...options }: RunnerOptions<N>): Definition {
  return bean({
    ...options,
    provides: RUNNER,
    lazy: false,
    create: (needs): Runner => (services, parent) =>
      openCallbacks(services).call((tools) => run(needs, services.args, tools), {
        name: options.name,
        kind: "runner",
        parent,
      }),
  });
}
