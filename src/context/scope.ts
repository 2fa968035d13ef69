import { after, type Awaitable, Cancellation, isThenable, within } from "../base/async.ts";
import { fail, quote } from "../base/errors.ts";
import type { Step } from "../startup/timeline.ts";
import { dependentsFirst } from "./close-order.ts";
import type { Container } from "./container.ts";
import { outsideRequest } from "./graph.ts";
import type { Instance } from "./instance.ts";
import type { BeanNode } from "./registry.ts";
import { Tools } from "./tools.ts";

/** Makes beans and keeps them until it closes. A context has one scope, and each request that needs one has its own. */
export class Scope {
  readonly container: Container;
  /** The one instance of each singleton, or of each request-scoped bean. */
  readonly instances: Map<BeanNode, Instance> = new Map();
  /** The instances that may have something to release. */
  readonly open: Set<Instance> = new Set();
  /** Creations and releases under way. */
  readonly busy: Set<Promise<unknown>> = new Set();
  /** The request that this scope is for. */
  readonly request: unknown;
  isClosed = false;

  constructor(container: Container, request?: unknown) {
    this.container = container;
    this.request = request;
  }

  /** Starts a linked bean and whatever it needs. Beans that wait for nothing are made at once, in a fixed order. */
  obtain(root: BeanNode): Instance {
    const top = { node: root, scope: this as Scope, needs: [] as Instance[] };
    const stack = [top];
    for (let next: BeanNode | undefined = root;;) {
      const frame = stack[stack.length - 1];
      if (next) {
        const kind = next.definition.scope;
        const scope: Scope = kind === "request" || kind === "prototype" ? frame.scope : next.home;
        if (kind === "request" && !scope.request) outsideRequest(next, "code outside a request");
        const existing = scope.instances.get(next);
        if (existing) frame.needs.push(existing);
        else stack.push({ node: next, scope, needs: [] });
      } else {
        stack.pop();
        stack[stack.length - 1].needs.push(frame.scope.#begin(frame.node, frame.needs));
      }
      if (stack.length === 1) return top.needs[0];
      const { node, needs } = stack[stack.length - 1];
      next = node.edges![needs.length];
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
    for (const instance of dependentsFirst(this.open)) await this.release(instance);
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

  #begin(node: BeanNode, needs: Instance[]): Instance {
    const instance: Instance = {
      node,
      scope: this,
      needs,
      hooks: [],
      cancellation: new Cancellation(),
      sequence: 0,
      value: undefined,
      isReady: false,
      isReleased: false,
      pending: undefined,
    };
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
    return instance;
  }

  #create(instance: Instance): Awaitable<unknown> {
    const { container } = this;
    const { name, definition, links } = instance.node;
    if (this.isClosed) contextClosed(name);
    instance.sequence = container.created++;
    this.open.add(instance);
    const supplied: Record<string, unknown> = {};
    let next = 0;
    links!.forEach(({ name, need, nodes }) => {
      const values = nodes.map((node) => need.defer ? need.defer(node, instance) : instance.needs[next++].value);
      supplied[name] = need.count === "all" ? values : values[0];
    });
    return container.measure(instance.node, (step) => {
      const made = definition.create(supplied as never, new Tools(instance, step));
      return container.processors.length || container.lifecycles.isRunning
        ? this.#complete(instance, made, step)
        : made;
    });
  }

  /** Passes a new bean through the processors, and starts it if the others have started. */
  #complete(instance: Instance, made: unknown, step: Step): Awaitable<unknown> {
    const { processors, lifecycles } = this.container;
    for (const process of processors) {
      made = after(
        made,
        (value) => after(process(value, instance.node.definition), (replacement) => replacement ?? value),
      );
    }
    return after(made, (value) => after(lifecycles.startLate(instance, step), () => value));
  }
}

export function contextClosed(name: string): never {
  fail(
    "context-closed",
    `Cannot get ${quote(name)}: its context is closed`,
    "Do the work before close(), or in onStop.",
  );
}
