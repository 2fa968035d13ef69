import type { Awaitable } from "../base/async.ts";
import type { ExtensionPoint } from "../base/extension.ts";
import type { Ordered, Source, Sources } from "../base/source.ts";
import type { Condition, Conditional, ConditionContext } from "../context/condition.ts";
import type { Token } from "../context/needs.ts";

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

/** The source that `configuration` and `autoConfiguration` make. */
export interface Group extends AutoConfigurationOptions, Conditional {
  readonly isAutomatic: boolean;
}

/** Says whether an auto-configuration may be considered at all. */
export type Filter = (name: string, context: ConditionContext) => Awaitable<boolean>;

export const autoConfigurationFilters: ExtensionPoint<Filter> = { kind: "autoConfigurationFilter", mayComeLate: true };

export function isGroup(source: Source): source is Group {
  return source["~kind"] === "configuration";
}

export function isAutoConfiguration(source: Source): source is Group & { isAutomatic: true } {
  return isGroup(source) && source.isAutomatic;
}
