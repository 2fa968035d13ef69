import { type Awaitable, isThenable } from "../base/async.ts";
import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Step } from "../startup/timeline.ts";
import { Tools } from "./bean-tools.ts";
import type { Definition } from "./definition.ts";
import type { Instance } from "./instance.ts";
import { isSingleton } from "./node.ts";
import { supply } from "./supply.ts";
import type { Surroundings } from "./surroundings.ts";

type Needs = Record<string, unknown>;

/** Sees a bean that has been made. What it returns, if anything, takes the bean's place. */
export type BeanProcessor = (bean: unknown, definition: Definition) => unknown;

/** Stands around each call of a `create`, and may change the needs that it gets. */
export type CreateInterceptor = (definition: Definition, needs: Needs, proceed: (needs: Needs) => unknown) => unknown;

export const beanProcessors: ExtensionPoint<BeanProcessor> = { kind: "beanProcessor", mayComeLate: true };
export const createInterceptors: ExtensionPoint<CreateInterceptor> = { kind: "createInterceptor" };

const BEAN = { kind: "bean" };

/** Calls `create` and the processors, for all the scopes of one context. */
export class Factory {
  readonly surroundings: Surroundings;
  /** See `Home.caller`. */
  caller: Instance | undefined;
  /** See `Home.restoreGate`. */
  restoreGate: Promise<void> | undefined;
  /** The phase that beans are timed inside. After the start there is none. */
  #phase: Step | undefined;
  #processors: BeanProcessor[] = [];
  #interceptors: CreateInterceptor[] = [];
  #count = 0;

  constructor(surroundings: Surroundings) {
    this.surroundings = surroundings;
  }

  /** Takes up the processors that are among the sources now. */
  updateProcessors(): void {
    this.#processors = extensionsOf(beanProcessors, this.surroundings.sources);
    this.#interceptors = extensionsOf(createInterceptors, this.surroundings.sources);
  }

  /** Times the beans that are made during `work` as parts of `phase`. */
  async during(phase: Step, work: () => Promise<void>): Promise<void> {
    this.#phase = phase;
    try {
      await work();
    } finally {
      this.#phase = undefined;
    }
  }

  /** Runs `work` as the instance's step. After the start only singletons' are kept, or requests would fill the timeline. */
  measure<T>({ node }: Instance, work: (step: Step) => T): T {
    const isKept = !!this.#phase || isSingleton(node);
    return this.surroundings.timeline.measure(node.name, work, BEAN, this.#phase, isKept);
  }

  /** Gives an instance its value. A synchronous bean costs no promise. */
  create(instance: Instance, step: Step): Awaitable<void> {
    instance.sequence = this.#count++;
    const made = this.#callCreate(instance, step);
    const proceed = (value: unknown) => {
      instance.value = value;
      return this.#process(instance, 0);
    };
    const isPromised = !instance.node.definition["~isGiven"] && isThenable(made);
    return isPromised ? Promise.resolve(made).then(proceed) : proceed(made);
  }

  /** Whatever `work` asks for before it first awaits, `instance` is taken to be waiting for. */
  onBehalfOf<T>(instance: Instance, work: () => T): T {
    const outer = this.caller;
    this.caller = instance;
    try {
      return work();
    } finally {
      this.caller = outer;
    }
  }

  #callCreate(instance: Instance, step: Step): unknown {
    const { definition } = instance.node;
    let call = (needs: Needs): unknown => definition.create(needs as never, new Tools(instance, step));
    for (const intercept of this.#interceptors) {
      const proceed = call;
      call = (needs) => intercept(definition, needs, proceed);
    }
    return this.onBehalfOf(instance, () => call(supply(instance)));
  }

  #process(instance: Instance, index: number, processors = this.#processors): Awaitable<void> {
    if (index === processors.length) return;
    const result = processors[index](instance.value, instance.node.definition);
    const proceed = (replacement: unknown) => {
      instance.value = replacement ?? instance.value;
      return this.#process(instance, index + 1, processors);
    };
    const isPromised = result !== instance.value && isThenable(result);
    return isPromised ? Promise.resolve(result).then(proceed) : proceed(result);
  }
}
