import type { Awaitable } from "../base/async.ts";
import { extension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { ConditionContext } from "../context/condition.ts";
import { DECIDER } from "./decide.ts";
import {
  autoConfigurationFilters,
  type AutoConfigurationOptions,
  type ConfigurationOptions,
  type Group,
} from "./group.ts";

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

function group(options: AutoConfigurationOptions, isAutomatic: boolean): Group {
  return { ...options, isAutomatic, "~kind": "configuration", "~carries": DECIDER };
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
  return extension(autoConfigurationFilters, allows);
}
