import { after, type Awaitable, ignore, isThenable, within } from "../base/async.ts";
import { quote } from "../base/errors.ts";
import type { Step } from "../startup/timeline.ts";
import { dependentsFirst, retire, withDependents } from "./close-order.ts";
import type { Factory } from "./factory.ts";
import { refuseOutsideRequest } from "./graph.ts";
import { closedError, type Home, Instance, type ScopeEvent } from "./instance.ts";
import { Lifecycles } from "./lifecycles.ts";
import { type BeanNode, isPrototype, isSingleton } from "./node.ts";
import type { Surroundings } from "./surroundings.ts";

/** Makes beans and keeps them until it closes. A context has one scope, and so has each request or event that needs one. */
export class Scope implements Home {
  readonly factory: Factory;
  readonly surroundings: Surroundings;
  readonly event: ScopeEvent | undefined;
  readonly lifecycles: Lifecycles;
  /** The scopes of its events and of its child contexts, while they are open. */
  readonly children: Set<Scope> = new Set();
  /** Every instance that has yet to be released, except prototypes that have no hooks. */
  readonly open: Set<Instance> = new Set();
  /** Creations and releases under way. */
  readonly busy: Set<Promise<unknown>> = new Set();
  /** Whether it makes no more beans. */
  isClosed: boolean;
  /** The latest instance of each singleton, or of each request-scoped bean. */
  readonly #latest = new Map<BeanNode, Instance>();
  readonly #parent: Scope | undefined;
  /** The scope of each context, from the outermost down to this one's, by `BeanNode.depth`. */
  readonly #contexts: readonly Scope[];
  #closing: Promise<void> | undefined;

  constructor(factory: Factory, parent?: Scope, event?: ScopeEvent) {
    this.factory = factory;
    this.surroundings = factory.surroundings;
    this.event = event;
    this.lifecycles = new Lifecycles(this.surroundings, !!event);
    this.#parent = parent;
    const outer = parent ? parent.#contexts : [];
    this.#contexts = event ? outer : [...outer, this];
    this.isClosed = !!parent?.isClosed;
    parent?.children.add(this);
  }

  /** Opens a scope for an event. Another copy of Vernal may ask, and its own class could not reach into this one. */
  openFor(event: ScopeEvent): Scope {
    return new Scope(this.factory, this, event);
  }

  /** What is open here and in the scopes below. */
  allOpen(): Instance[] {
    return [...this.open, ...[...this.children].flatMap((child) => child.allOpen())];
  }

  /** A bean's instance as this scope sees it, unless it has none or that one is out of use. */
  find(node: BeanNode): Instance | undefined {
    const instance = this.#homeOf(node).#latest.get(node);
    return instance?.isEnded ? undefined : instance;
  }

  /**
   * Finds a linked bean's instance, or begins one and those of its needs, depth first. What waits for nothing is made at
   * once, so a synchronous graph has a fixed order. It keeps its own stack, so depth is no limit.
   */
  obtain(node: BeanNode, asker?: Instance): Instance {
    const existing = this.find(node);
    const wanted = existing ?? this.#admit(node, asker);
    if (asker?.isUnderWay && wanted.isUnderWay) (asker.awaited ??= new Set()).add(wanted);
    const stack = existing ? [] : [wanted];
    while (stack.length) {
      const top = stack[stack.length - 1];
      const home = top.home as Scope;
      const needed = top.nextPrerequisite;
      if (!needed) {
        stack.pop();
        home.#begin(top);
        continue;
      }
      const found = home.find(needed);
      const need = found ?? home.#admit(needed, top);
      top.needs.push(need);
      if (!found) stack.push(need);
    }
    return wanted;
  }

  onHook(instance: Instance): void {
    if (instance.state === "closed") this.track(this.#runCleanups(instance));
    else this.open.add(instance);
    if (instance.state !== "ready") return;
    // Not at once, so that an `onStop` on the next line is in the same lifecycle as its `onStart`.
    const caughtUp = Promise.resolve().then(() => this.#catchUp(instance, this.surroundings.timeline));
    this.track(caughtUp).catch((error) => {
      this.surroundings.log.error(`Starting ${quote(instance.node.name)} failed`, { error });
    });
  }

  release(instance: Instance): Promise<void> {
    instance.markClosing();
    return instance.released ??= this.track(this.#release(instance));
  }

  /** Counts work as under way until it settles. */
  track<T>(work: Promise<T>): Promise<T> {
    const done = () => this.busy.delete(work);
    this.busy.add(work);
    work.then(done, done);
    return work;
  }

  /** Waits until nothing is being made or released. */
  async idle(): Promise<void> {
    for (const work of this.busy) await work.catch(ignore);
  }

  /** Makes no more beans, and aborts the signals of those that `shouldAbort` picks. */
  callOff(shouldAbort: (instance: Instance) => boolean, reason?: unknown): void {
    this.isClosed = true;
    for (const instance of this.open) if (shouldAbort(instance)) instance.cancellation.cancel(reason);
  }

  /** Stops the lifecycles, gives what is still being made `patience` milliseconds to end, then releases everything. */
  close(patience: number): Promise<void> {
    return this.#closing ??= this.#close(patience);
  }

  async #close(patience: number): Promise<void> {
    await this.lifecycles.stop();
    this.callOff(({ isUnderWay }) => isUnderWay);
    await Promise.all([...this.children].map((child) => child.close(patience)));
    if (this.busy.size) await within(patience, this.idle());
    for (const instance of dependentsFirst(this.open)) await this.release(instance);
    this.#parent?.children.delete(this);
  }

  #homeOf(node: BeanNode): Scope {
    return isSingleton(node) ? this.#contexts[node.depth] : this;
  }

  /** A new instance is known to its scope before anything is done for it, so whoever asks meanwhile finds it. */
  #admit(node: BeanNode, madeFor: Instance | undefined): Instance {
    const home = this.#homeOf(node);
    const instance = new Instance(node, home, madeFor);
    if (!isPrototype(node)) {
      const earlier = home.#latest.get(node);
      if (earlier?.failure) instance.predecessor = earlier.released ?? earlier.predecessor;
      home.#latest.set(node, instance);
    }
    home.open.add(instance);
    return instance;
  }

  /** Takes an instance from `waiting` to `ready`, or else to `closing`. It never throws: the instance has the failure. */
  #begin(instance: Instance): void {
    try {
      const canBeMade = !instance.predecessor && instance.needs.every(({ isUsable }) => isUsable);
      const made = canBeMade ? this.#make(instance) : this.#makeAfterNeeds(instance);
      if (isThenable(made)) this.#follow(instance, made);
    } catch (error) {
      this.#fail(instance, error);
    }
  }

  /** Sees a making that has to wait through to its end. */
  #follow(instance: Instance, made: PromiseLike<void>): void {
    this.track(instance.whenSettled());
    instance.making = Promise.resolve(made).then(() => instance.making = undefined, (error) => {
      instance.making = undefined;
      this.#fail(instance, error);
    });
  }

  #makeAfterNeeds(instance: Instance): Awaitable<void> {
    const { needs, predecessor } = instance;
    const make = () => {
      const lost = needs.find(({ failure }) => failure) ?? needs.find(({ isEnded }) => isEnded);
      if (lost) throw lost.failure ? lost.failure.error : closedError(lost.node.name);
      return this.#make(instance);
    };
    if (needs.at(-1)?.failure) return make();
    return Promise.all([predecessor, ...needs.map((need) => need.whenUsable())]).then(make);
  }

  #make(instance: Instance): Awaitable<void> {
    const { node } = instance;
    if (instance.isEnded) return;
    if (node.definition.scope === "request" && !this.event) refuseOutsideRequest(node, "code outside a request");
    if (this.isClosed) throw closedError(node.name);
    instance.state = "creating";
    return this.factory.measure(instance, (step) =>
      after(this.factory.create(instance, step), () => {
        if (instance.isEnded) return;
        instance.state = "starting";
        return this.#catchUp(instance, step);
      }));
  }

  /** Nothing is awaited between finding no hook due and becoming ready, so the scope's own start cannot miss it. */
  #catchUp(instance: Instance, step: Pick<Step, "measure">): Awaitable<void> {
    if (instance.isEnded) return;
    const hook = instance.hooks && this.factory.onBehalfOf(instance, () => this.lifecycles.catchUp(instance, step));
    if (hook) return hook.then(() => this.#catchUp(instance, step));
    instance.markReady();
    if (isPrototype(instance.node) && !instance.hooks) this.open.delete(instance);
  }

  /** What it had acquired is released, and the next use of the bean tries again. */
  #fail(instance: Instance, error: unknown): void {
    if (!instance.isUnderWay) return;
    instance.markClosing({ error });
    const released = instance.isLent ? retire(withDependents([instance], this.allOpen())) : this.release(instance);
    this.track(released.then(() => this.#releasePrototypesOf(instance)));
  }

  /** Nothing else has the prototypes that were made for a bean that failed. */
  async #releasePrototypesOf({ needs }: Instance): Promise<void> {
    for (const prototype of needs.filter(({ node }) => isPrototype(node)).reverse()) {
      await prototype.whenSettled();
      await this.release(prototype);
      await this.#releasePrototypesOf(prototype);
    }
  }

  async #release(instance: Instance): Promise<void> {
    if (instance.predecessor) await instance.predecessor;
    if (instance.hooks) await this.lifecycles.stopBean(instance);
    instance.cancellation.cancel();
    if (instance.hooks) await this.#runCleanups(instance);
    instance.state = "closed";
    this.open.delete(instance);
    if (this.#latest.get(instance.node) === instance) this.#latest.delete(instance.node);
  }

  /** Last registered first. Each runs once, and none can stop the others. */
  async #runCleanups(instance: Instance): Promise<void> {
    const { node, hooks } = instance;
    if (hooks?.complete.length) await this.event!.completeLeftovers(instance);
    for (let cleanup = hooks?.close.pop(); cleanup; cleanup = hooks?.close.pop()) {
      await this.surroundings.attempt(`Closing ${quote(node.name)}`, cleanup);
    }
  }
}
