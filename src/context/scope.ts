import { after, type Awaitable, Cancellation, isThenable, within } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import type { Step } from "../startup/timeline.ts";
import type { Container } from "./container.ts";
import { outsideRequest } from "./graph.ts";
import { inCreationOrder, type Instance } from "./instance.ts";
import type { BeanNode } from "./registry.ts";
import { Tools } from "./tools.ts";

const BEAN = { kind: "bean" };

/** Makes beans and keeps them until it closes. A context has one scope, and each request that needs one has its own. */
export class Scope {
  readonly container: Container;
  /** The request that this scope is for. */
  readonly request: unknown;
  /** The one instance of each singleton, or of each request-scoped bean. */
  readonly instances: Map<BeanNode, Instance> = new Map();
  /** The instances that may have something to release. */
  readonly open: Set<Instance> = new Set();
  /** Creations and releases under way. */
  readonly busy: Set<Promise<unknown>> = new Set();
  /** Set by a provider, after which the reverse of creation no longer closes dependents first. */
  declare closeOrder?: (instances: Iterable<Instance>) => Instance[];
  declare isClosed?: boolean;

  constructor(container: Container, request?: unknown) {
    this.container = container;
    this.request = request;
  }

  /** Starts a linked bean and whatever it needs. Beans that wait for nothing are made at once, in a fixed order. */
  obtain(root: BeanNode): Instance {
    const stack: Instance[] = [];
    for (let node: BeanNode | undefined = root, top: Instance | undefined;;) {
      let instance: Instance | undefined;
      if (node) {
        const kind = node.definition.scope;
        const scope: Scope = kind === "request" || kind === "prototype" ? top?.scope ?? this : node.home;
        if (kind === "request" && !scope.request) outsideRequest(node, "code outside a request");
        instance = scope.instances.get(node);
        if (!instance) stack.push({ node, scope, needs: [], hooks: [], cancellation: new Cancellation(), sequence: 0 });
      } else {
        instance = stack.pop()!;
        instance.scope.#begin(instance);
      }
      top = stack[stack.length - 1];
      if (!top) return instance!;
      if (instance) top.needs.push(instance);
      node = top.node.edges![top.needs.length];
    }
  }

  /** Waits until nothing is being made or released. */
  async idle(): Promise<void> {
    for (const work of this.busy) await work.catch(() => {});
  }

  /** Calls off what is still being made, gives it `patience` milliseconds to end, then releases everything. */
  async close(patience: number): Promise<void> {
    this.isClosed = true;
    for (const { isReady, cancellation } of this.open) if (!isReady) cancellation.cancel();
    if (this.busy.size) await within(patience, this.idle(), () => {});
    for (const instance of this.closeOrder?.(this.open) ?? inCreationOrder(this.open).reverse()) {
      await this.release(instance);
    }
  }

  /** Runs an instance's cleanups, last registered first. Each runs once, and none can stop the others. */
  async release(instance: Instance): Promise<void> {
    const { node, hooks } = instance;
    instance.isReleased = true;
    instance.cancellation.cancel();
    this.open.delete(instance);
    if (this.instances.get(node) === instance) this.instances.delete(node);
    for (const { kind, call } of hooks.splice(0).reverse()) {
      if (kind === "close") await this.container.run.attempt(`Closing ${quote(node.name)}`, call);
    }
  }

  /** Counts work as under way until it settles. */
  track<T>(work: Promise<T>): Promise<T> {
    const done = () => this.busy.delete(work);
    this.busy.add(work);
    work.then(done, done);
    return work;
  }

  #begin(instance: Instance): void {
    const { node, needs } = instance;
    const isKept = node.definition.scope !== "prototype";
    const finish = (value: unknown) => {
      instance.isReady = true;
      if (!isKept && !instance.hooks.length) this.open.delete(instance);
      return instance.value = value;
    };
    // Forgetting a failed instance lets the next use try again.
    const discard = (error: unknown) => {
      this.track(this.release(instance));
      throw error;
    };
    if (isKept) this.instances.set(node, instance);
    try {
      const made = needs.every(({ isReady }) => isReady)
        ? this.#create(instance)
        : Promise.all(needs.map(({ pending }) => pending)).then(() => this.#create(instance));
      if (isThenable(made)) instance.pending = this.track(Promise.resolve(made).then(finish, discard));
      else finish(made);
    } catch (error) {
      discard(error);
    }
  }

  #create(instance: Instance): Awaitable<unknown> {
    const { container } = this;
    const { name, definition } = instance.node;
    if (this.isClosed) contextClosed(name);
    instance.sequence = container.created++;
    this.open.add(instance);
    const supplied = supply(instance);
    const create = (step: Step) => {
      const made = definition.create(supplied as never, new Tools(instance, step));
      return container.processors.length || container.lifecycles.isRunning ? complete(instance, made, step) : made;
    };
    // Prototypes and request-scoped beans would fill the timeline once the start is over.
    const isKept = !!container.step || (definition.scope ?? "singleton") === "singleton";
    return container.run.timeline.measure(name, create, BEAN, container.step, isKept);
  }
}

/** The first argument of `create`. */
function supply(instance: Instance): Record<string, unknown> {
  const { node: { links }, needs } = instance;
  const supplied: Record<string, unknown> = {};
  for (let index = 0, next = 0; index < links!.length; index++) {
    const { name, need, nodes } = links![index];
    if (need.defer) supplied[name] = need.defer(nodes[0], instance);
    else if (need.count === "all") supplied[name] = nodes.map(() => needs[next++].value);
    else supplied[name] = nodes[0] && needs[next++].value;
  }
  return supplied;
}

/** Passes a new bean through the processors, and starts it if the others have started. */
function complete(instance: Instance, made: unknown, step: Step): Awaitable<unknown> {
  const { processors, lifecycles } = instance.scope.container;
  for (const process of processors) {
    made = after(made, (value) => after(process(value, instance.node.definition), (other) => other ?? value));
  }
  return after(made, (value) => after(lifecycles.startLate(instance, step), () => value));
}

export function contextClosed(name: string): never {
  fail(
    "context-closed",
    `Cannot get ${quote(name)}: its context is closed`,
    "Do the work before close(), or in onStop.",
  );
}
