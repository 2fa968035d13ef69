import { after, type Awaitable } from "../base/async.ts";
import { carriedTo, type ExtensionPoint } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { Step } from "../startup/timeline.ts";
import { Tools } from "./bean-tools.ts";
import type { Definition } from "./definition.ts";
import type { FactoryState, Instance } from "./instance.ts";
import { isSingleton } from "./node.ts";
import { supply } from "./supply.ts";
import type { Surroundings } from "./surroundings.ts";

/** The interceptors and the bean processors among an application's sources. */
export interface Wrapping {
  /** A stand-in for a definition, whose `create` calls the real one through the interceptors. */
  intercepted(definition: Definition): Pick<Definition, "create">;
  /** Passes an instance's value through the processors. */
  process(instance: Instance): Awaitable<void>;
}

export const wrappings: ExtensionPoint<(sources: readonly Source[]) => Wrapping> = { kind: "wrapping" };

const BEAN = { kind: "bean" };

/** How many creations have begun. All contexts share the count, so a child's bean comes after its parent's that it needs. */
let begun = 0;

/** Calls `create` and the processors, for all the scopes of one context. */
export class Factory implements FactoryState {
  readonly surroundings: Surroundings;
  caller: Instance | undefined;
  restoreGate: Promise<void> | undefined;
  mendOrder: FactoryState["mendOrder"];
  /** The phase that beans are timed inside, for as long as that lasts. */
  phase: Step | undefined;
  #wrapping: Wrapping | undefined;

  constructor(surroundings: Surroundings) {
    this.surroundings = surroundings;
  }

  /** Takes up the processors that are among the sources now. */
  updateProcessors(): void {
    const { sources } = this.surroundings;
    this.#wrapping = carriedTo(wrappings, sources)?.(sources);
  }

  /** Runs `work` as the instance's step. After the start only singletons' are kept, or requests would fill the timeline. */
  measure<T>({ node }: Instance, work: (step: Step) => T): T {
    const phase = this.phase?.duration === undefined ? this.phase : undefined;
    return this.surroundings.timeline.measure(node.name, work, BEAN, phase, !!phase || isSingleton(node));
  }

  /** Gives an instance its value. A synchronous bean costs no promise. */
  create(instance: Instance, step: Step): Awaitable<void> {
    const { definition } = instance.node;
    const creator = this.#wrapping?.intercepted(definition) ?? definition;
    instance.sequence = begun++;
    const made = this.onBehalfOf(instance, () => creator.create(supply(instance) as never, new Tools(instance, step)));
    const take = (value: unknown) => {
      instance.value = value;
      return this.#wrapping?.process(instance);
    };
    return definition["~isGiven"] ? take(made) : after(made, take);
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
}
