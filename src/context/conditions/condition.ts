import type { Awaitable } from "../../base/async.ts";
import type { Source } from "../../base/source.ts";
import type { CloudPlatform } from "../../environment/cloud-platform.ts";
import type { Environment } from "../../environment/environment.ts";
import type { Runtime } from "../../host/runtime.ts";
import type { Step } from "../../startup/timeline.ts";
import type { Container, WebType } from "../container.ts";
import type { Target } from "../needs.ts";

/** What a condition can ask about. */
export interface ConditionContext {
  /** The configuration. */
  readonly environment: Environment;
  /** The JavaScript runtime. */
  readonly runtime: Runtime;
  /** Where the application is deployed. */
  readonly cloudPlatform: CloudPlatform;
  /** How it serves HTTP, if it does. */
  readonly webType: WebType;
  /** The names of the beans registered so far that a definition or token means. */
  beans(target: Target): string[];
  /** Whether a package is installed; with a manifest, whether it was at build time. */
  isInstalled(packageName: string): boolean;
}

/** A condition's answer, and its reason for the report. */
export interface Outcome {
  /** Whether it holds. */
  readonly matched: boolean;
  /** Why. It is logged, so it must not quote a secret. */
  readonly message: string;
}

export type Decide = (container: Container, step: Step) => Promise<void>;

/** Decides at start whether a bean or a configuration applies. */
export interface Condition {
  /** What the report calls it. */
  readonly name: string;
  /** Evaluates it. */
  test(context: ConditionContext): Awaitable<Outcome>;
  /** @internal */
  readonly "~decide": Decide;
}

/** A bean with a condition, or a configuration. */
export interface Conditional extends Source {
  readonly name: string;
  readonly when?: Condition;
  readonly "~decide"?: Decide;
}
