import type { Cancellation } from "../base/async.ts";
import type { Source } from "../base/source.ts";
import type { Environment } from "../environment/environment.ts";
import type { Dispatcher } from "../events/dispatcher.ts";
import type { Logger, Logging } from "../logging/logger.ts";
import type { Timeline } from "../startup/timeline.ts";

/** The keys of `vernal.main` and `vernal.lifecycle` that a container acts on. */
export interface ContainerSettings {
  readonly lazyInitialization?: boolean;
  readonly allowBeanDefinitionOverriding?: boolean;
  /** How long work that is under way gets to end, before what it uses is taken away. */
  readonly rollbackTimeout: number;
  readonly shutdownDelay?: number;
}

/** What a container is given by the run that makes it. */
export interface Surroundings {
  readonly environment: Environment;
  readonly timeline: Timeline;
  readonly logging: Logging;
  readonly log: Logger;
  readonly events: Dispatcher;
  /** Cancelled when the start is called off. */
  readonly cancellation: Cancellation;
  /** The application's sources. The container adds the extensions that arrive later. */
  readonly sources: Source[];
  /** Replaced by a restore, so it is read when it is needed, and not kept. */
  readonly settings: ContainerSettings;
  /** Runs a step of shutdown or of failure handling: bounded in time, and logged if it fails. */
  attempt(what: string, call: () => unknown, deadline?: Cancellation): Promise<void>;
  /** Releases what the run itself holds, after all beans. */
  release(): Promise<void>;
}
