import { type Awaitable, Cancellation } from "../base/async.ts";
import { quote } from "../base/errors.ts";
import type { Step } from "../startup/timeline.ts";
import type { Container } from "./container.ts";
import type { Instance } from "./instance.ts";

/** What one bean starts and stops in one phase. */
interface Lifecycle {
  readonly instance: Instance;
  readonly phase: number;
}

/** Starts beans by phase, a bean after those it needs, and stops in reverse the ones that did start. */
export class Lifecycles {
  /** While this holds, a bean that is made starts at once. */
  isRunning = false;
  readonly #container: Container;
  readonly #started: Lifecycle[] = [];

  constructor(container: Container) {
    this.#container = container;
  }

  async start(step: Step): Promise<void> {
    const { scope, run: { cancellation } } = this.#container;
    const lifecycles = Array.from(scope.open).filter(({ hooks }) => hooks.length).flatMap(lifecyclesOf).sort(
      inStartOrder,
    );
    this.isRunning = true;
    for (const lifecycle of lifecycles) {
      cancellation.check();
      await this.#start(lifecycle, step);
    }
  }

  startLate(instance: Instance, step: Step): Awaitable<void> {
    if (!this.isRunning || instance.scope.request) return;
    const lifecycles = lifecyclesOf(instance).sort(inStartOrder);
    if (!lifecycles.length) return;
    return (async () => {
      for (const lifecycle of lifecycles) await this.#start(lifecycle, step);
    })();
  }

  async stop(): Promise<void> {
    this.isRunning = false;
    for (const lifecycle of this.#started.splice(0).sort(inStartOrder).reverse()) {
      await this.#stop(lifecycle, stopsOf(lifecycle));
    }
  }

  async #start(lifecycle: Lifecycle, step: Step): Promise<void> {
    const { instance: { node, hooks }, phase } = lifecycle;
    const stops = stopsOf(lifecycle);
    for (const { call } of hooks.filter((hook) => hook.kind === "start" && hook.phase === phase)) {
      await step.measure(`start ${node.name}`, () => call(), { kind: "lifecycle", phase });
    }
    // One that finished starting only after the stop began is stopped now.
    if (this.isRunning) this.#started.push(lifecycle);
    else await this.#stop(lifecycle, stops);
  }

  async #stop({ instance }: Lifecycle, stops: ((deadline: AbortSignal) => unknown)[]): Promise<void> {
    for (const stop of stops) {
      const deadline = new Cancellation();
      await this.#container.run.attempt(`Stopping ${quote(instance.node.name)}`, () => stop(deadline.signal), deadline);
    }
  }
}

function lifecyclesOf(instance: Instance): Lifecycle[] {
  const phases = instance.hooks.filter(({ kind }) => kind === "start" || kind === "stop").map(({ phase }) => phase);
  return [...new Set(phases)].map((phase) => ({ instance, phase }));
}

function stopsOf({ instance, phase }: Lifecycle): ((deadline: AbortSignal) => unknown)[] {
  return instance.hooks.filter((hook) => hook.kind === "stop" && hook.phase === phase).map(({ call }) => call)
    .reverse() as [];
}

function inStartOrder(a: Lifecycle, b: Lifecycle): number {
  return a.phase - b.phase || a.instance.sequence - b.instance.sequence;
}
