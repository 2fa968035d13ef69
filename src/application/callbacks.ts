// The application's own code that runs before there are beans. A source with such code carries the class that calls it,
// so an application that has none does without both that and the bootstrap context.
import {
  type Carried,
  carriedTo,
  extension,
  type ExtensionPoint,
  extensionsOf,
  isExtension,
} from "../base/extension.ts";
import type { Ordered, Source } from "../base/source.ts";
import type { Bootstrap } from "../context/bootstrap.ts";
import type { Context } from "../context/context.ts";
import type { Environment } from "../environment/environment.ts";
import { listeners } from "../events/dispatcher.ts";
import type { Logger } from "../logging/logger.ts";
import type { Step } from "../startup/timeline.ts";
import { announce, asListenerSteps, type Moment } from "./announce.ts";
import { BootstrapContext } from "./bootstrap.ts";
import type { Services } from "./services.ts";
import type { Watchdog } from "./watchdog.ts";

/** What a callback of the run gets besides its subject. */
export interface RunTools {
  /** Aborts when the start is called off. */
  readonly signal: AbortSignal;
  /** The callback's step in the timeline. */
  readonly step: Step;
  /** What is logged before logging is set up is kept until it is. */
  readonly log: Logger;
  /** The singletons that exist before the context does. */
  readonly bootstrap: Bootstrap;
}

type CallbackPoint<Subject> = ExtensionPoint<(subject: Subject, tools: RunTools) => unknown>;

const callbackOpeners: ExtensionPoint<typeof openCallbacks> = { kind: "callbackOpener" };
const runCallbacks: ExtensionPoint<Callbacks> = { kind: "callbacks" };

/** For the points whose sources may have to be called before there are beans. */
export const EARLY: Carried<typeof openCallbacks> = { point: callbackOpeners, value: openCallbacks };

export const bootstrapInitializers: CallbackPoint<Bootstrap> = { kind: "bootstrapInitializer", carries: EARLY };
export const postProcessors: CallbackPoint<Environment> = { kind: "environmentPostProcessor", carries: EARLY };
export const initializers: CallbackPoint<Context> = { kind: "initializer", carries: EARLY };

/** Where config files come among the environment's post-processors. */
const CONFIG_FILES_ORDER = -1000;

function comesBeforeFiles({ order = Infinity }: Ordered): boolean {
  return order < CONFIG_FILES_ORDER;
}

/** A run's callbacks, if any of its sources has one. */
export function callbacksOf(services: Services): Callbacks | undefined {
  return carriedTo(callbackOpeners, services.sources)?.(services);
}

export function openCallbacks(services: Services): Callbacks {
  const { sources } = services;
  if (!extensionsOf(runCallbacks, sources).length) sources.push(extension(runCallbacks, new Callbacks(services)));
  return extensionsOf(runCallbacks, sources)[0];
}

/** What the early phases call, each as a step of its own. */
export class Callbacks {
  readonly #services: Services;
  readonly #bootstrapContext: BootstrapContext;

  constructor(services: Services) {
    this.#services = services;
    this.#bootstrapContext = new BootstrapContext((cleanup) => services.onRelease(cleanup));
  }

  async starting(step: Step): Promise<void> {
    const { sources, events, timeline } = this.#services;
    const { bootstrap } = this.#bootstrapContext;
    for (const subscription of extensionsOf(listeners, sources)) events.subscribe(subscription);
    await this.#callAll(bootstrapInitializers, bootstrap, step);
    await this.#announce({ type: "starting", bootstrap, startup: timeline }, step);
  }

  /** Calls the post-processors that come before the config files. */
  beforeFiles(step: Step, watchdog: Watchdog): Promise<void> {
    const all = this.#postProcessors();
    if (all.length) this.#guardEarly(watchdog);
    return this.#callAll(postProcessors, this.#services.environment, step, all.filter(comesBeforeFiles));
  }

  afterFiles(step: Step): Promise<void> {
    const rest = this.#postProcessors().filter((source) => !comesBeforeFiles(source));
    return this.#callAll(postProcessors, this.#services.environment, step, rest);
  }

  environmentPrepared(step: Step): Promise<void> {
    const { environment, args } = this.#services;
    const { bootstrap } = this.#bootstrapContext;
    return this.#announce({ type: "environmentPrepared", bootstrap, environment, args }, step);
  }

  async contextPrepared(context: Context, step: Step): Promise<void> {
    await this.#callAll(initializers, context, step);
    await this.#announce({ type: "contextPrepared", context }, step);
    for (const listener of this.#bootstrapContext.closeListeners) {
      await this.call(() => listener(context), { name: "bootstrap close listener", parent: step });
    }
  }

  contextLoaded(context: Context, step: Step): Promise<void> {
    return this.#announce({ type: "contextLoaded", context }, step);
  }

  /** Calls `work` as a step inside `parent`, unless the start has been called off. */
  call(
    work: (tools: RunTools) => unknown,
    { name, kind = "callback", parent }: { name: string; kind?: string; parent: Step },
  ): unknown {
    const { cancellation, log } = this.#services;
    cancellation.check();
    return parent.measure(name, (step) =>
      work({
        step,
        log,
        bootstrap: this.#bootstrapContext.bootstrap,
        get signal() {
          return cancellation.signal;
        },
      }), { kind });
  }

  #postProcessors(): (Source & Ordered)[] {
    return this.#services.sources.filter((source) => isExtension(postProcessors, source));
  }

  /** Has the time limit and the shutdown hook cover the post-processors, which run before the settings are final. */
  #guardEarly(watchdog: Watchdog): void {
    try {
      this.#services.reloadSettings();
      watchdog.watch();
    } catch { /* A value may need the config files to resolve. It is read again, and reported then. */ }
  }

  async #callAll<Subject>(
    point: CallbackPoint<Subject>,
    subject: Subject,
    parent: Step,
    among: readonly Source[] = this.#services.sources,
  ): Promise<void> {
    for (const callback of extensionsOf(point, among)) {
      await this.call((tools) => callback(subject, tools), { name: point.kind, parent });
    }
  }

  #announce<Event extends Moment>(event: Event, step: Step): Promise<void> {
    return announce(this.#services, event, asListenerSteps(this.#services, event.type, step));
  }
}
