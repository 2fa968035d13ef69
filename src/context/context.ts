import { fail, quote } from "../base/errors.ts";
import type { Sources } from "../base/source.ts";
import type { Arguments } from "../environment/arguments.ts";
import type { Environment } from "../environment/environment.ts";
import type { AnyEvent } from "../events/dispatcher.ts";
import type { Logger } from "../logging/logger.ts";
import type { Startup } from "../startup/timeline.ts";
import { type Container, isAvailability } from "./container.ts";
import type { Target } from "./needs.ts";
import { settled } from "./instance.ts";
import { listedIn } from "./registry.ts";
import { contextClosed } from "./scope.ts";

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
  /** @internal */
  readonly "~container": Container;
}

/** A plain object with no getters, so that a context factory can spread it. */
export function createContext(container: Container, identity: Pick<Context, "name" | "args" | "parent">): Context {
  const close = () => container.close();
  return {
    ...identity,
    id: `${identity.name}-${Math.random().toString(36).slice(2, 10)}`,
    environment: container.run.environment,
    startup: container.run.timeline,
    availability: container.availability,
    get<T>(target: Target<T>) {
      const node = container.nodeOf(target);
      const instance = node.home.instances.get(node);
      if (instance?.isReady) return instance.value as T;
      if (node.home.isClosed) contextClosed(node.name);
      fail(
        "bean-not-created",
        `Bean ${quote(node.name)} does not exist yet: it is lazy, not a singleton, or still being made`,
        "Use await context.resolve() for it.",
      );
    },
    resolve: async <T>(target: Target<T>) => await settled(container.obtain(container.nodeOf(target))) as T,
    async publish(event) {
      if (isAvailability(event)) return await container.emit(event);
      await container.run.events.publish(event);
      await identity.parent?.publish(event);
    },
    register(sources) {
      if (container.state !== "loading") {
        fail("invalid-source", "It is too late to register sources", "Do it in an initializer.");
      }
      container.load(sources, listedIn("context.register()"));
    },
    logger: (name) => container.run.logging.logger(name),
    close,
    [Symbol.asyncDispose]: close,
    "~container": container,
  };
}
