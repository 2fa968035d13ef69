import type { Awaitable } from "../../base/async.ts";
import { extension, type Ordered, type Source, type Sources } from "../../base/source.ts";
import type { Token } from "../needs.ts";
import type { Condition, ConditionContext } from "./condition.ts";
import { decide } from "./decide.ts";

/** A group of sources that apply together. */
export interface ConfigurationOptions {
  /** What the condition report, `before`, `after` and `vernal.autoconfigure.exclude` call it. */
  readonly name: string;
  /** It is left out unless this holds. */
  readonly when?: Condition;
  /** Its beans, listeners and further configurations. */
  readonly sources?: Sources;
  /** Imports a module whose exported sources it adds. If `when` does not hold, the module is never evaluated. */
  load?(): Promise<object>;
  /** The tokens that the loaded module provides, so that a missing-bean report can point here. */
  readonly provides?: Token | readonly Token[];
}

/** A configuration that is applied after the application's own sources, and gives way to them. */
export interface AutoConfigurationOptions extends ConfigurationOptions, Ordered {
  /** The names of auto-configurations that come after this one, if they are there. */
  readonly before?: readonly string[];
  /** The names of auto-configurations that come before this one, if they are there. */
  readonly after?: readonly string[];
}

export interface Configuration extends AutoConfigurationOptions, Source {
  readonly isAutomatic: boolean;
}

export type Filter = (name: string, context: ConditionContext) => Awaitable<boolean>;

/**
 * Groups sources, usually under a condition.
 *
 * @example
 * ```ts
 * import { bean, configuration, onProfile } from "vernal";
 *
 * export const development = configuration({
 *   name: "development",
 *   when: onProfile("dev"),
 *   sources: [bean({ name: "sampleData", create: () => ["apple", "pear"] })],
 * });
 * ```
 */
export function configuration(options: ConfigurationOptions): Source {
  return group(options, false);
}

/**
 * What a starter exports: defaults that apply when their conditions hold, and that the application's beans beat.
 *
 * @example
 * ```ts
 * import { autoConfiguration, bean, onMissingBean, token } from "vernal";
 *
 * export const clock = token<() => number>("clock");
 * export const clockDefaults = autoConfiguration({
 *   name: "clock",
 *   when: onMissingBean(clock),
 *   sources: [bean({ name: "systemClock", provides: clock, create: () => Date.now })],
 * });
 * ```
 */
export function autoConfiguration(options: AutoConfigurationOptions): Source {
  return group(options, true);
}

function group(options: AutoConfigurationOptions, isAutomatic: boolean): Configuration {
  return { ...options, isAutomatic, "~kind": "configuration", "~decide": decide } as Configuration;
}

/**
 * Vetoes auto-configurations by name, before their conditions are evaluated. Return false to leave one out.
 *
 * @example
 * ```ts
 * import { autoConfigurationFilter } from "vernal";
 *
 * export const noMetrics = autoConfigurationFilter((name) => !name.startsWith("metrics."));
 * ```
 */
export function autoConfigurationFilter(
  allows: (name: string, context: ConditionContext) => Awaitable<boolean>,
): Source {
  return extension<Filter>("autoConfigurationFilter", allows);
}
