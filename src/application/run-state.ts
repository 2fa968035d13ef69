import { Cancellation, within } from "../base/async.ts";
import { extensionsOf, type Source } from "../base/source.ts";
import type { ConfigStore } from "../config/store.ts";
import { type Bootstrap, createBootstrap } from "../context/bootstrap.ts";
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
import type { Callback } from "./extensions.ts";
import { DEFAULT_SETTINGS, type MainSettings, readMainSettings } from "./main-settings.ts";
import type { ApplicationOptions } from "./options.ts";
import { Watchdog } from "./watchdog.ts";

/** Everything that belongs to one run. Nothing is shared with another. */
export class Run implements Surroundings {
  readonly options: ApplicationOptions;
  readonly host: Host;
  readonly timeline: Timeline;
  readonly logging: Logging = new Logging();
  readonly log: Logger = this.logging.logger("vernal");
  readonly events: Dispatcher = new Dispatcher();
  readonly cancellation: Cancellation = new Cancellation();
  readonly watchdog: Watchdog;
  readonly environment: Environment = createEnvironment([]);
  readonly args: Arguments = { options: {}, nonOptions: [], raw: [] };
  readonly bootstrap: Bootstrap;
  readonly bootstrapClosers: ((context: Context) => unknown)[] = [];
  sources: Source[] = [];
  stores: readonly ConfigStore[] = [];
  /** The environment's sources as its post-processors left them. A restore makes these anew, and keeps any others. */
  prepared: readonly PropertySource[] = [];
  settings: MainSettings = DEFAULT_SETTINGS;
  logFormat: string | undefined;
  banner = "";
  container: Container | undefined;
  /** Run after all beans are closed, last first. */
  readonly cleanups: (() => unknown)[] = [];

  constructor(options: ApplicationOptions) {
    this.options = options;
    this.host = { ...currentHost(), ...options.host };
    this.timeline = new Timeline(this.host.now, this.host.runtime === "workerd");
    this.watchdog = new Watchdog(this);
    this.bootstrap = createBootstrap(this.cleanups, this.bootstrapClosers);
  }

  get context(): Context | undefined {
    return this.container?.context;
  }

  /** Reads `vernal.main.*` and acts on the keys that guard the start. */
  applySettings(): void {
    this.settings = readMainSettings(this.environment.sources, extensionsOf<WebType>(this.sources, "webType")[0]);
    this.watchdog.watch();
  }

  /** The same before the config files are in, for post-processors' sake. A value may need those files to resolve. */
  applyEarlySettings(): void {
    if (!extensionsOf(this.sources, "environmentPostProcessor").length) return;
    try {
      this.applySettings();
    } catch { /* It is read again, and reported then. */ }
  }

  /** Times one phase of the run, unless the start has been called off. */
  phase<T>(name: string, work: (step: Step) => T): T {
    this.cancellation.check();
    return this.timeline.measure(name, work, { kind: "phase" });
  }

  /** Calls one of the application's callbacks as a step. */
  call<Subject>(name: string, callback: Callback<Subject>, subject: Subject, parent: Step, kind = "callback"): unknown {
    const { cancellation, log, bootstrap } = this;
    cancellation.check();
    return parent.measure(name, (step) =>
      callback(subject, {
        step,
        log,
        bootstrap,
        get signal() {
          return cancellation.signal;
        },
      }), { kind });
  }

  /** Calls every source of a kind, in order. */
  async callAll<Subject>(kind: string, subject: Subject, step: Step, among: Source[] = this.sources): Promise<void> {
    for (const callback of extensionsOf<Callback<Subject>>(among, kind)) {
      await this.call(kind, callback, subject, step);
    }
  }

  /** Makes each call to a listener a step inside `step`. */
  invoker(name: string, step: Step): Invoke {
    return (call) => this.call(`${name} listener`, call, undefined, step, "listener");
  }

  /** Tells a moment of the run to its listeners, with any change of availability, and then to the run listeners. */
  async announce<Event extends AnyEvent & { type: RunMoment }>(
    event: Event,
    invoke: Invoke,
    change?: AnyEvent & { state: string },
  ): Promise<void> {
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
