import { sleep, within } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import { type Extension, isExtension } from "../base/extension.ts";
import { flatten, type Source, type Sources } from "../base/source.ts";
import { type AnyEvent, type Invoke, listeners } from "../events/dispatcher.ts";
import type { Conditional } from "./condition.ts";
import type { Availability, Context } from "./context.ts";
import { Factory } from "./factory.ts";
import { choose, link } from "./graph.ts";
import { closedError } from "./instance.ts";
import { INTAKE_PHASE } from "./lifecycles.ts";
import { type Listing, Module } from "./module.ts";
import type { Target } from "./needs.ts";
import type { BeanNode } from "./node.ts";
import { Registry } from "./registry.ts";
import { resolveBean } from "./resolve.ts";
import { Scope } from "./scope.ts";
import type { Surroundings } from "./surroundings.ts";

/** The working parts behind a {@linkcode Context}. */
export class Container {
  readonly surroundings: Surroundings;
  readonly registry: Registry;
  readonly scope: Scope;
  /** The sources that the application starts with. */
  readonly root: Module = new Module({ isLazy: false });
  /** The lazy modules that are loading or have loaded, by what they were loaded from. */
  readonly modules: Map<object, Module> = new Map();
  /** For each request or event that has beans, a promise that resolves once they are closed. */
  readonly openEvents: Set<Promise<void>> = new Set();
  readonly availability: { -readonly [Key in keyof Availability]: Availability[Key] } = {
    liveness: "broken",
    readiness: "refusing-traffic",
  };
  /** What users are given: the standard context, unless a factory has replaced it. */
  context: Context;
  state: "loading" | "refreshing" | "running" = "loading";
  /** Set from the first call of `close`. */
  closing: Promise<void> | undefined;
  /** The context that takes this one's place, when a restore has to start the application anew. */
  successor: Promise<Context> | undefined;
  readonly #parent: Container | undefined;
  readonly #children = new Set<Container>();

  constructor(surroundings: Surroundings, identity: Pick<Context, "name" | "args" | "parent">) {
    const parent = identity.parent && containerOf(identity.parent);
    this.surroundings = surroundings;
    this.registry = new Registry(surroundings, parent?.registry);
    this.scope = new Scope(new Factory(surroundings), parent?.scope);
    this.#parent = parent;
    if (parent) parent.#children.add(this);
    // A plain object with no getters, so that a context factory can spread it.
    this.context = {
      ...identity,
      id: `${identity.name}-${Math.random().toString(36).slice(2, 10)}`,
      environment: surroundings.environment,
      startup: surroundings.timeline,
      availability: this.availability,
      get: (target) => this.get(target),
      resolve: (target) => this.resolve(target),
      publish: (event) => this.#publish(event, identity.parent),
      register: (sources) => this.#register(sources),
      logger: (name) => surroundings.logging.logger(name),
      close: () => this.close(),
      [Symbol.asyncDispose]: () => this.close(),
      "~container": this,
    };
  }

  /** Takes sources into a module: its beans and configurations, and the extensions that can still take effect. */
  add(sources: Sources, listing: Listing): void {
    const all = [...flatten(sources, listing.from)];
    for (const source of all) if (!isRegistrable(source)) this.#addExtension(source, listing);
    this.registry.add(all.filter(isRegistrable), listing);
  }

  /** The linked bean that a target means. The application keeps it from now on, even if its lazy module fails. */
  nodeOf(target: Target): BeanNode {
    const node = choose(this.registry, target);
    if (!node.wiring) link(this.registry, [node]);
    this.root.nodes.add(node);
    return node;
  }

  get<T>(target: Target<T>): T {
    const node = choose(this.registry, target);
    const instance = this.scope.find(node);
    if (instance?.state === "ready" || instance?.state === "starting") return instance.value as T;
    if (this.scope.isClosed) throw closedError(node.name);
    fail(
      "bean-not-created",
      `Bean ${quote(node.name)} does not exist yet: it is lazy, not a singleton, or still being made`,
      "Use await context.resolve() for it.",
    );
  }

  async resolve<T>(target: Target<T>): Promise<T> {
    return await resolveBean(this.scope, this.nodeOf(target)) as T;
  }

  /** Delivers an event now, to this context's listeners alone. */
  emit<Event extends AnyEvent>(event: Event, invoke?: Invoke): Promise<void> {
    if (isAvailability(event)) Object.assign(this.availability, { [event.type]: event.state });
    return this.surroundings.events.dispatch(event, invoke);
  }

  close(): Promise<void> {
    this.availability.readiness = "refusing-traffic";
    return this.closing ??= Promise.resolve().then(() => this.#close());
  }

  /** Stops what brings requests in, and gives those that are still open some time to end. */
  async drain(): Promise<void> {
    await this.scope.lifecycles.stop(INTAKE_PHASE);
    const { rollbackTimeout } = this.surroundings.settings;
    if (this.openEvents.size) await within(rollbackTimeout, Promise.all(this.openEvents));
  }

  async #close(): Promise<void> {
    const { surroundings } = this;
    for (const child of [...this.#children].reverse()) await child.close();
    if (this.state === "running") {
      const invoke: Invoke = (call) => surroundings.attempt("A listener of the shutdown", call);
      await this.emit({ type: "readiness", state: "refusing-traffic" }, invoke);
      const { settings: { shutdownDelay }, timeline } = surroundings;
      if (shutdownDelay && timeline.isReady) await sleep(shutdownDelay);
      await this.emit({ type: "closed", context: this.context }, invoke);
    }
    await this.drain();
    await this.scope.close(surroundings.settings.rollbackTimeout);
    await surroundings.release();
    if (this.#parent) this.#parent.#children.delete(this);
  }

  async #publish(event: AnyEvent, parent: Context | undefined): Promise<void> {
    if (isAvailability(event)) return await this.emit(event);
    await this.surroundings.events.publish(event);
    await parent?.publish(event);
  }

  #register(sources: Sources): void {
    if (this.state !== "loading") {
      fail("invalid-source", "It is too late to register sources", "Do it in an initializer.");
    }
    this.add(sources, this.root.listing("context.register()"));
  }

  #addExtension(source: Source, { module, from }: Listing): void {
    const { sources, events } = this.surroundings;
    const isNew = !sources.includes(source);
    if (isNew && !(source as Extension).mayComeLate) {
      const problem = `The ${source["~kind"]} in ${from} comes too late to run`;
      fail("invalid-source", problem, "List it in the application's sources.");
    }
    module.extensions.add(source);
    if (!isNew) return;
    sources.push(source);
    if (isExtension(listeners, source)) events.subscribe(source.value);
  }
}

export function containerOf(context: Context): Container {
  return context["~container"] as Container;
}

export function isRegistrable(source: Source): source is Conditional {
  return source["~kind"] === "bean" || source["~kind"] === "configuration";
}

function isAvailability(event: AnyEvent): event is AnyEvent & { state: string } {
  return event.type === "liveness" || event.type === "readiness";
}
