import { Cancellation, within } from "../base/async.ts";
import { fail } from "../base/errors.ts";
import { extensionsOf, type Source } from "../base/source.ts";
import type { Container, Surroundings, WebType } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import type { RunListener, RunMoment } from "../context/events.ts";
import type { Arguments } from "../environment/arguments.ts";
import { createEnvironment, type Environment } from "../environment/environment.ts";
import type { PropertySource } from "../environment/property-source.ts";
import { type AnyEvent, Dispatcher, type Invoke } from "../events/dispatcher.ts";
import { currentHost, type Host } from "../host/host.ts";
import { type Logger, Logging } from "../logging/logger.ts";
import { type Step, Timeline } from "../startup/timeline.ts";
import type { Callbacks } from "./callbacks.ts";
import { DEFAULT_SETTINGS, type MainSettings, readMainSettings } from "./main-settings.ts";
import type { ApplicationOptions } from "./options.ts";
import { Watchdog } from "./watchdog.ts";

/** The value of a `process` source. */
export interface ProcessOwner {
  addServer(container: Container): void;
  /** Registers the shutdown hook, if the settings want one, and returns what unregisters it. */
  hookShutdown(run: Run): (() => void) | undefined;
  keepAlive(run: Run): void;
}

/** Everything that belongs to one run. Nothing is shared with another. */
export class Run implements Surroundings {
  readonly options: ApplicationOptions;
  readonly host: Host;
  readonly timeline: Timeline;
  readonly watchdog: Watchdog;
  readonly logging: Logging = new Logging();
  readonly log: Logger = this.logging.logger("vernal");
  readonly events: Dispatcher = new Dispatcher();
  readonly cancellation: Cancellation = new Cancellation();
  readonly environment: Environment = createEnvironment([]);
  readonly args: Arguments = { options: {}, nonOptions: [], raw: [] };
  /** Run after all beans are closed, last first. */
  readonly cleanups: (() => unknown)[] = [];
  sources: Source[] = [];
  settings: MainSettings = DEFAULT_SETTINGS;
  /** The environment's sources as its post-processors left them. A restore makes these anew, and keeps any others. */
  declare prepared: readonly PropertySource[];
  declare banner: string;
  declare logFormat?: string;
  declare callbacks?: Callbacks;
  declare process?: ProcessOwner;
  declare container?: Container;
  /** The context that users are given, which a factory may have replaced. */
  declare context?: Context;

  constructor(options: ApplicationOptions) {
    this.options = options;
    this.host = { ...currentHost(), ...options.host };
    this.timeline = new Timeline(this.host.now, this.host.runtime === "workerd");
    this.watchdog = new Watchdog(this);
  }

  /** Reads `vernal.main.*` and acts on the keys that guard the start. */
  applySettings(): void {
    const [forced] = extensionsOf<WebType>(this.sources, "webType");
    if (!forced && !this.process) {
      const action = "Pass it to handler(), worker() or lambda(), or run the manifest's default export.";
      fail("invalid-manifest", "The manifest's hosted export has no server, and was run with no host", action);
    }
    this.settings = readMainSettings(this.environment.sources, forced);
    this.watchdog.watch();
  }

  /** Times one phase of the run, unless the start has been called off. */
  phase<T>(name: string, work: (run: Run, step: Step) => T): T {
    this.cancellation.check();
    return this.timeline.measure(name, (step) => work(this, step), { kind: "phase" });
  }

  /** Makes each call to a listener a step inside `step`. */
  invoker(name: string, step: Step): Invoke {
    return (call) => {
      this.cancellation.check();
      return step.measure(`${name} listener`, call, { kind: "listener" });
    };
  }

  /** Tells a moment of the run to its listeners, with any change of availability, and then to the run listeners. */
  async announce<Event extends AnyEvent & { type: RunMoment }>(
    event: Event,
    inside: Step | Invoke,
    change?: AnyEvent & { state: string },
  ): Promise<void> {
    const invoke = typeof inside === "function" ? inside : this.invoker(event.type, inside);
    await this.events.dispatch(event, invoke);
    if (change && !this.container!.closing) await this.container!.emit(change, invoke);
    for (const listener of extensionsOf<RunListener>(this.sources, "runListener")) {
      if (listener[event.type]) await invoke(() => listener[event.type]!(event as never));
    }
  }

  async attempt(what: string, call: () => unknown, deadline?: Cancellation): Promise<void> {
    const limit = this.settings.timeoutPerShutdownPhase;
    try {
      await within(limit, call(), () => {
        this.log.warn(`${what} did not finish in ${limit} ms (vernal.lifecycle.timeout-per-shutdown-phase)`);
        deadline?.cancel();
      });
    } catch (error) {
      this.log.error(`${what} failed`, { error });
    }
  }

  async release(): Promise<void> {
    for (const cleanup of this.cleanups.splice(0).reverse()) {
      await this.attempt("Closing the bootstrap context", cleanup);
    }
    this.watchdog.stop();
  }
}
