import { type Cancellation, sleep } from "../base/async.ts";
import { fail } from "../base/errors.ts";
import { extensionsOf, flatten, type Source, type Sources } from "../base/source.ts";
import type { ConfigInput } from "../config/store.ts";

import type { AnyEvent, Dispatcher, Invoke, Subscription } from "../events/dispatcher.ts";
import type { Logging } from "../logging/logger.ts";
import type { Step, Timeline } from "../startup/timeline.ts";
import type { Availability, Context } from "./context.ts";
import type { Definition } from "./definition.ts";
import { choose, link } from "./graph.ts";
import { Lifecycles } from "./lifecycles.ts";
import type { Target } from "./needs.ts";
import { type BeanNode, type Registration, Registry } from "./registry.ts";
import type { Instance } from "./instance.ts";
import { Scope } from "./scope.ts";

/** Whether an application listens on a port, is handed requests by its host, or serves none. */
export type WebType = "none" | "server" | "handler";

/** The keys of `vernal.main` and `vernal.lifecycle` that a container acts on. */
export interface ContainerSettings {
  readonly lazyInitialization?: boolean;
  readonly allowBeanDefinitionOverriding?: boolean;
  readonly webApplicationType?: WebType;
  readonly rollbackTimeout: number;
  readonly timeoutPerShutdownPhase: number;
  readonly shutdownDelay?: number;
}

/** What a container is given by the run that makes it. */
export interface Surroundings extends ConfigInput {
  readonly timeline: Timeline;
  readonly logging: Logging;

  readonly events: Dispatcher;
  readonly cancellation: Cancellation;
  /** Every source so far, of all kinds. */
  readonly sources: Source[];
  /** The context that users are given, which a factory may have replaced. */
  readonly context?: Context;
  readonly settings: ContainerSettings;
  /** Runs a step of shutdown or of failure handling: bounded in time, and logged if it fails. */
  attempt(what: string, call: () => unknown, deadline?: Cancellation): Promise<void>;
  /** Releases what the run itself holds, after all beans. */
  release(): Promise<void>;
}

export type BeanProcessor = (bean: unknown, definition: Definition) => unknown;

/** The kinds of extension that can still take effect once there is a context. */
const LATE_KINDS = /^(listener|\w+Filter|(bean|definition)Processor|failure\w+|ex(ception|it)\w+)$/;

/** The working parts behind a {@linkcode Context}. */
export class Container {
  readonly run: Surroundings;
  readonly scope: Scope = new Scope(this);
  readonly registry: Registry;
  readonly lifecycles: Lifecycles = new Lifecycles(this);
  readonly availability: { -readonly [K in keyof Availability]: Availability[K] } = {
    liveness: "broken",
    readiness: "refusing-traffic",
  };

  state: "loading" | "refreshing" | "running" = "loading";
  processors: BeanProcessor[] = [];
  /** The step that beans are timed inside, during the start. */
  declare step?: Step;
  created = 0;
  declare closing?: Promise<void>;
  readonly #parent: Container | undefined;
  readonly #children = new Set<Container>();

  constructor(run: Surroundings, parent?: Container) {
    this.run = run;
    this.#parent = parent;
    this.registry = new Registry(this.scope, parent?.registry);

    if (parent) parent.#children.add(this);
  }

  /** Takes in sources that the application did not start with. */
  load(sources: Sources, registration: Registration & { from: string }): void {
    const { run } = this;
    const flat = [...flatten(sources, registration.from)];
    const extensions = flat.filter((source) => !isRegistrable(source) && !run.sources.includes(source));
    for (const { "~kind": kind } of extensions) {
      if (LATE_KINDS.test(kind)) continue;
      fail(
        "invalid-source",
        `The ${kind} in ${registration.from} comes too late to run`,
        "List it in the application's sources.",
      );
    }
    run.sources.push(...extensions);
    for (const subscription of extensionsOf<Subscription>(extensions, "listener")) run.events.subscribe(subscription);
    this.registry.add(flat.filter(isRegistrable), registration);
  }

  nodeOf(target: Target): BeanNode {
    return choose(this.registry, target)[0];
  }

  obtain(node: BeanNode): Instance {
    if (!node.edges) link(this.registry, [node]);
    return this.scope.obtain(node);
  }

  /** Delivers an event now, to this context's listeners alone. */
  emit<Event extends AnyEvent>(event: Event, invoke?: Invoke): Promise<void> {
    if (isAvailability(event)) Object.assign(this.availability, { [event.type]: event.state });
    return this.run.events.dispatch(event, invoke);
  }

  close(): Promise<void> {
    this.availability.readiness = "refusing-traffic";
    return this.closing ??= Promise.resolve().then(() => this.#close());
  }

  /** Stops what has started and releases what was made, dependents first. */
  async rollBack(patience: number): Promise<void> {
    await this.lifecycles.stop();
    await this.scope.close(patience);
  }

  async #close(): Promise<void> {
    const { run } = this;
    for (const child of [...this.#children].reverse()) await child.close();
    if (this.state === "running") {
      const invoke = (call: () => unknown) => run.attempt("A listener of the shutdown", call);
      await this.emit({ type: "readiness", state: "refusing-traffic" }, invoke);
      if (run.settings.shutdownDelay && run.timeline.isReady) await sleep(run.settings.shutdownDelay);
      await this.emit({ type: "closed", context: run.context }, invoke);
    }
    await this.rollBack(run.settings.rollbackTimeout);
    await run.release();
    if (this.#parent) this.#parent.#children.delete(this);
  }
}

export function isAvailability(event: AnyEvent): event is AnyEvent & { state: string } {
  return event.type === "liveness" || event.type === "readiness";
}

export function isRegistrable(source: Source): boolean {
  return source["~kind"] === "bean" || source["~kind"] === "configuration";
}
