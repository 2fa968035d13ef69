import type { Sources } from "../base/source.ts";
import type { Arguments } from "../environment/arguments.ts";
import type { Environment } from "../environment/environment.ts";
import type { AnyEvent } from "../events/dispatcher.ts";
import type { Logger } from "../logging/logger.ts";
import type { Startup } from "../startup/timeline.ts";
import type { Target } from "./needs.ts";

/** What an application tells its host's probes. */
export interface Availability {
  /** Whether it is in working order. */
  readonly liveness: "correct" | "broken";
  /** Whether it wants traffic. */
  readonly readiness: "accepting-traffic" | "refusing-traffic";
}

/** A running application. */
export interface Context extends AsyncDisposable {
  /** The application's name. */
  readonly name: string;
  /** The name and a random suffix. It differs in every run, and in every copy restored from a snapshot. */
  readonly id: string;
  /** The context whose beans and configuration this one can use. */
  readonly parent: Context | undefined;
  /** The command line. */
  readonly args: Arguments;
  /** The configuration. */
  readonly environment: Environment;
  /** How the start went. */
  readonly startup: Startup;
  /** Liveness and readiness, as they are now. */
  readonly availability: Availability;
  /** A bean that exists. */
  get<T>(target: Target<T>): T;
  /** A bean, made first if it is lazy or a prototype. */
  resolve<T>(target: Target<T>): Promise<T>;
  /** Hands an event to its listeners, then to the parent's. Before the singletons exist, it is kept for them. */
  publish<Event extends AnyEvent>(event: Event): Promise<void>;
  /** Adds sources. This is for initializers: it cannot be done once the beans are being made. */
  register(sources: Sources): void;
  /** A logger with this name. */
  logger(name: string): Logger;
  /** Stops the application and releases everything, once. It never rejects: what goes wrong is logged. */
  close(): Promise<void>;
  /** @internal Read it with `containerOf`. */
  readonly "~container": object;
}
