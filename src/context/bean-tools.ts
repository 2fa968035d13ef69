import { fail, quote } from "../base/errors.ts";
import type { Subscription } from "../events/dispatcher.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import { typeOf } from "./events.ts";
import { Hooks, type Instance, type Lifecycle } from "./instance.ts";
import type { BeanTools } from "./tools.ts";

/** The second argument of `create`. Its members are getters, so a bean pays only for the tools that it takes. */
export class Tools implements BeanTools {
  readonly step: Step;
  readonly "~instance": Instance;
  /** That of the latest `onStart`, which an `onStop` takes by default. */
  #phase = 0;

  constructor(instance: Instance, step: Step) {
    this["~instance"] = instance;
    this.step = step;
  }

  get signal(): AbortSignal {
    return this["~instance"].cancellation.signal;
  }

  get log(): Logger {
    const { home, node } = this["~instance"];
    return home.surroundings.logging.logger(node.name);
  }

  get onClose(): BeanTools["onClose"] {
    return (cleanup) => this.#register((hooks) => hooks.close.push(cleanup));
  }

  get onComplete(): BeanTools["onComplete"] {
    return (callback) => {
      const { home, node } = this["~instance"];
      if (!home.event) {
        const problem = `Bean ${quote(node.name)} calls onComplete, but does not belong to a request or an event`;
        fail("scope-mismatch", problem, 'Give it scope: "request", or use onClose.');
      }
      this.#register((hooks) => hooks.complete.push(callback));
    };
  }

  get onSingletonsReady(): BeanTools["onSingletonsReady"] {
    return (callback) =>
      this.#register((hooks) => {
        hooks.startsByItself = true;
        hooks.singletonsReady.push(callback);
      });
  }

  get onStart(): BeanTools["onStart"] {
    return (start, { phase = 0 } = {}) => {
      this.#phase = phase;
      this.#register((hooks) => {
        hooks.startsByItself = true;
        this.#lifecycleIn(hooks, phase).starts.push(start);
      });
    };
  }

  get onStop(): BeanTools["onStop"] {
    return (call, { phase = this.#phase } = {}) =>
      this.#register((hooks) => {
        const { stops, state } = this.#lifecycleIn(hooks, phase);
        stops.push({ call, forOneRun: state === "starting" });
      });
  }

  get onCheckpoint(): BeanTools["onCheckpoint"] {
    return (callback) => this.#register((hooks) => hooks.checkpoint.push(callback));
  }

  get onRestore(): BeanTools["onRestore"] {
    return (callback) => this.#register((hooks) => hooks.restore.push(callback));
  }

  get on(): BeanTools["on"] {
    return (type, handle, options) => {
      const { events } = this["~instance"].home.surroundings;
      const subscription: Subscription = { order: options?.order, type: typeOf(type), handle };
      events.subscribe(subscription);
      this.onClose(() => events.unsubscribe(subscription));
    };
  }

  #register(addTo: (hooks: Hooks) => unknown): void {
    const instance = this["~instance"];
    addTo(instance.hooks ??= new Hooks());
    instance.home.onHook(instance);
  }

  /** A hook that comes after its phase has started gets a lifecycle of its own, which then catches up. */
  #lifecycleIn({ lifecycles }: Hooks, phase: number): Lifecycle {
    const existing = lifecycles.find((lifecycle) => lifecycle.phase === phase && lifecycle.state !== "running");
    if (existing) return existing;
    const lifecycle: Lifecycle = { instance: this["~instance"], phase, starts: [], stops: [], state: "stopped" };
    lifecycles.push(lifecycle);
    lifecycles.sort((a, b) => a.phase - b.phase);
    return lifecycle;
  }
}

/** The instance that these tools are for. Vernal's own beans reach their scope through it. */
export function instanceOf(tools: BeanTools): Instance {
  return (tools as Tools)["~instance"];
}
