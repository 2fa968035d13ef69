import { type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import type { ContainerSettings } from "../context/surroundings.ts";
import { BOOLEAN, MILLISECONDS, read } from "../environment/binding/read.ts";
import type { WebType } from "../environment/deployment.ts";
import type { Environment } from "../environment/environment.ts";

/** The keys of `vernal.main` and `vernal.lifecycle`. */
export interface MainSettings extends ContainerSettings {
  readonly bannerMode?: "console" | "log" | "off" | "false";
  readonly logStartupInfo?: boolean;
  readonly webApplicationType?: WebType;
  readonly registerShutdownHook?: boolean;
  readonly keepAlive?: boolean;
  readonly startupTimeout: number;
  readonly timeoutPerShutdownPhase: number;
}

/** As the keys may be written, with Spring's two kinds of server. */
type Written = Partial<Omit<MainSettings, "webApplicationType">> & {
  readonly webApplicationType?: WebType | "servlet" | "reactive";
};

/** A host that hands an application its requests decides the web type, whatever the configuration says. */
export const forcedWebTypes: ExtensionPoint<WebType> = { kind: "webType" };

const DEFAULTS: MainSettings = { startupTimeout: 60_000, rollbackTimeout: 3000, timeoutPerShutdownPhase: 30_000 };

/** The run's own settings. They are the defaults until there is an environment, and are read again after a restore. */
export class Settings {
  current: MainSettings = DEFAULTS;
  readonly #environment: Environment;
  readonly #sources: readonly Source[];

  constructor(environment: Environment, sources: readonly Source[]) {
    this.#environment = environment;
    this.#sources = sources;
  }

  reload(): void {
    const main = read<Written>(this.#environment.sources, "vernal.main", {
      type: "object",
      entries: {
        bannerMode: { type: "picklist", options: ["console", "log", "off", "false"] },
        logStartupInfo: BOOLEAN,
        lazyInitialization: BOOLEAN,
        allowBeanDefinitionOverriding: BOOLEAN,
        webApplicationType: { type: "picklist", options: ["none", "server", "handler", "servlet", "reactive"] },
        registerShutdownHook: BOOLEAN,
        keepAlive: BOOLEAN,
        startupTimeout: MILLISECONDS,
        rollbackTimeout: MILLISECONDS,
      },
    });
    const lifecycle = read<Written>(this.#environment.sources, "vernal.lifecycle", {
      type: "object",
      entries: { timeoutPerShutdownPhase: MILLISECONDS, shutdownDelay: MILLISECONDS },
    });
    const webType = extensionsOf(forcedWebTypes, this.#sources).at(0) ?? main?.webApplicationType;
    this.current = {
      ...DEFAULTS,
      rollbackTimeout: Math.min(main?.startupTimeout || Infinity, DEFAULTS.rollbackTimeout),
      ...main,
      ...lifecycle,
      webApplicationType: webType === "servlet" || webType === "reactive" ? "server" : webType,
    };
  }
}
