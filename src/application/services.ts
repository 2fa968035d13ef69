import { Cancellation, within } from "../base/async.ts";
import { extension, type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { ConfigInput } from "../config/store.ts";
import type { Container } from "../context/container.ts";
import type { Surroundings } from "../context/surroundings.ts";
import type { Arguments } from "../environment/arguments.ts";
import type { WebType } from "../environment/deployment.ts";
import { createEnvironment, type Environment } from "../environment/environment.ts";
import { Dispatcher } from "../events/dispatcher.ts";
import { currentHost, type Host } from "../host/host.ts";
import { type Logger, Logging } from "../logging/logger.ts";
import { type Step, Timeline } from "../startup/timeline.ts";
import { DEFAULT_SETTINGS, type MainSettings, readSettings } from "./main-settings.ts";
import type { ApplicationOptions } from "./options.ts";

/** A host that hands an application its requests decides the web type, whatever the configuration says. */
export const forcedWebTypes: ExtensionPoint<WebType> = { kind: "webType" };

const runServices: ExtensionPoint<Services> = { kind: "services" };

export type Phase<Inputs extends unknown[], T> = (services: Services, step: Step, ...inputs: Inputs) => T;

/** What a run has from its first moment to its last. Nothing is shared with another run. */
export class Services implements Surroundings, ConfigInput {
  readonly options: ApplicationOptions;
  readonly host: Host;
  readonly timeline: Timeline;
  readonly logging: Logging = new Logging();
  readonly log: Logger = this.logging.logger("vernal");
  readonly events: Dispatcher = new Dispatcher();
  readonly cancellation: Cancellation = new Cancellation();
  readonly environment: Environment = createEnvironment([]);
  readonly args: Arguments = { options: {}, nonOptions: [], raw: [] };
  readonly sources: Source[] = [extension(runServices, this)];
  /** The defaults until there is an environment. They are read again after a restore. */
  settings: MainSettings = DEFAULT_SETTINGS;
  readonly #cleanups: (() => unknown)[] = [];

  constructor(options: ApplicationOptions) {
    this.options = options;
    this.host = { ...currentHost(), ...options.host };
    this.timeline = new Timeline(this.host.now, this.host.runtime === "workerd");
  }

  /** Times one phase of the run, unless the start has been called off. `inputs` are what earlier phases made. */
  phase<Inputs extends unknown[], T>(name: string, work: Phase<Inputs, T>, ...inputs: Inputs): T {
    this.cancellation.check();
    return this.timeline.measure(name, (step) => work(this, step, ...inputs), { kind: "phase" });
  }

  reloadSettings(): void {
    this.settings = readSettings(this.environment, extensionsOf(forcedWebTypes, this.sources).at(0));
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

  /** Registers a cleanup that runs after all beans are closed. The last registered runs first. */
  onRelease(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  async release(): Promise<void> {
    for (const cleanup of this.#cleanups.splice(0).reverse()) {
      await this.attempt("Closing the bootstrap context", cleanup);
    }
  }
}

/** The services of the run that made a container. */
export function servicesOf({ surroundings }: Container): Services {
  return extensionsOf(runServices, surroundings.sources)[0];
}
