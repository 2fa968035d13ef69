import { type Awaitable, Cancellation } from "../base/async.ts";
import { quote } from "../base/errors.ts";
import type { Step } from "../startup/timeline.ts";
import type { Container } from "./container.ts";
import type { Instance } from "./instance.ts";
import type { Hook } from "./tools.ts";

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

  start(step: Step): Awaitable<void> {
    const hooked = [...this.#container.scope.open].filter(({ hooks }) => hooks.length);
    this.isRunning = true;
    if (hooked.length) return this.#start(hooked.flatMap(lifecyclesOf), step);
  }

  startLate(instance: Instance, step: Step): Awaitable<void> {
    const lifecycles = this.isRunning && !instance.scope.request ? lifecyclesOf(instance) : [];
    if (lifecycles.length) return this.#start(lifecycles, step);
  }

  async stop(): Promise<void> {
    this.isRunning = false;
    for (const lifecycle of this.#started.splice(0).sort(inStartOrder).reverse()) {
      await this.#stop(lifecycle, hooksOf(lifecycle, "stop"));
    }
  }

  async #start(lifecycles: Lifecycle[], step: Step): Promise<void> {
    for (const lifecycle of lifecycles.sort(inStartOrder)) {
      const { instance, phase } = lifecycle;
      const stops = hooksOf(lifecycle, "stop");
      this.#container.run.cancellation.check();
      for (const { call } of hooksOf(lifecycle, "start")) {
        await step.measure(`start ${instance.node.name}`, () => call(), { kind: "lifecycle", phase });
      }
      // One that finished starting only after the stop began is stopped now.
      if (this.isRunning) this.#started.push(lifecycle);
      else await this.#stop(lifecycle, stops);
    }
  }

  async #stop({ instance }: Lifecycle, stops: Hook[]): Promise<void> {
    for (const { call } of stops.reverse()) {
      const deadline = new Cancellation();
      await this.#container.run.attempt(
        `Stopping ${quote(instance.node.name)}`,
        () => call(deadline.signal as never),
        deadline,
      );
    }
  }
}

function lifecyclesOf(instance: Instance): Lifecycle[] {
  const phases = instance.hooks.filter(({ kind }) => kind === "start" || kind === "stop").map(({ phase }) => phase);
  return [...new Set(phases)].map((phase) => ({ instance, phase }));
}

function hooksOf({ instance, phase }: Lifecycle, kind: Hook["kind"]): Hook[] {
  return instance.hooks.filter((hook) => hook.kind === kind && hook.phase === phase);
}

function inStartOrder(a: Lifecycle, b: Lifecycle): number {
  return a.phase - b.phase || a.instance.sequence - b.instance.sequence;
}
