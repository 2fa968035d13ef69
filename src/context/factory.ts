import { after, type Awaitable, isThenable } from "../base/async.ts";
import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Step } from "../startup/timeline.ts";
import { Tools } from "./bean-tools.ts";
import type { Definition } from "./definition.ts";
import type { FactoryState, Instance } from "./instance.ts";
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
export class Factory implements FactoryState {
  readonly surroundings: Surroundings;
  caller: Instance | undefined;
  restoreGate: Promise<void> | undefined;
  mendOrder: FactoryState["mendOrder"];
  /** The phase that beans are timed inside, for as long as that lasts. */
  phase: Step | undefined;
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

  /** Runs `work` as the instance's step. After the start only singletons' are kept, or requests would fill the timeline. */
  measure<T>({ node }: Instance, work: (step: Step) => T): T {
    const phase = this.phase?.duration === undefined ? this.phase : undefined;
    return this.surroundings.timeline.measure(node.name, work, BEAN, phase, !!phase || isSingleton(node));
  }

  /** Gives an instance its value. A synchronous bean costs no promise. */
  create(instance: Instance, step: Step): Awaitable<void> {
    const { definition } = instance.node;
    instance.sequence = this.#count++;
    const made = this.onBehalfOf(instance, () => this.#call(definition, supply(instance), new Tools(instance, step)));
    if (definition["~isGiven"] || !isThenable(made)) return this.#take(instance, made);
    return Promise.resolve(made).then((value) => this.#take(instance, value));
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

  /** Calls `create` through the interceptors. The last of them is outermost. */
  #call(definition: Definition, needs: Needs, tools: Tools, interceptors = this.#interceptors): unknown {
    if (!interceptors.length) return definition.create(needs as never, tools);
    const proceed = (needs: Needs) => this.#call(definition, needs, tools, interceptors.slice(0, -1));
    return interceptors.at(-1)!(definition, needs, proceed);
  }

  /** Sets the instance's value, and passes it through the processors. */
  #take(instance: Instance, value: unknown, processors = this.#processors): Awaitable<void> {
    instance.value = value;
    if (!processors.length) return;
    const result = processors[0](value, instance.node.definition);
    const proceed = (replacement: unknown) => this.#take(instance, replacement ?? value, processors.slice(1));
    return result === value ? proceed(result) : after(result, proceed);
  }
}
