import type { Awaitable } from "../base/async.ts";
import type { AnyCarried } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { Deployment } from "../environment/deployment.ts";
import type { Target } from "./needs.ts";

/** What a condition can ask about. */
export interface ConditionContext extends Deployment {
  /** The names of the beans registered so far that a definition or token means. */
  beans(target: Target): string[];
}

/** A condition's answer, and its reason for the report. */
export interface Outcome {
  /** Whether it holds. */
  readonly matched: boolean;
  /** Why. It is logged, so it must not quote a secret. */
  readonly message: string;
}

/** Decides at start whether a bean or a configuration applies. */
export interface Condition {
  /** What the report calls it. */
  readonly name: string;
  /** Evaluates it. */
  test(context: ConditionContext): Awaitable<Outcome>;
  /** @internal The code that evaluates conditions. It comes with them, so an application with none does not carry it. */
  readonly "~carries": AnyCarried;
}

/** A bean with a condition, or a configuration. */
export interface Conditional extends Source {
  readonly name: string;
  readonly when?: Condition;
  /** Set on a configuration, which has to be decided even if it has no condition. */
  readonly "~carries"?: AnyCarried;
}

/** Why a bean or a configuration was applied or left out. */
export interface Decision extends Outcome {
  readonly name: string;
  /** The condition's name; `undefined` where there was none to evaluate. */
  readonly condition: string | undefined;
  readonly isExcluded?: boolean;
  /** What a configuration holds, with the exports of its module. That is imported once. */
  members(): Promise<Source[]>;
  /** A line for a missing-bean error, if this decision may be why nothing provides `target`. */
  explainAbsence(target: Target): string | undefined;
  /** Evaluates the condition again, against the beans that it saw and the configuration as it is now. */
  retest(): Promise<boolean>;
}
