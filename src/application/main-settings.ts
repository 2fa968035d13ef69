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

/** They hold until there is an environment. */
export const DEFAULT_SETTINGS: MainSettings = {
  startupTimeout: 60_000,
  rollbackTimeout: 3000,
  timeoutPerShutdownPhase: 30_000,
};

export function readSettings({ sources }: Environment, forcedWebType: WebType | undefined): MainSettings {
  const main = read<Written>(sources, "vernal.main", {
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
  const lifecycle = read<Written>(sources, "vernal.lifecycle", {
    type: "object",
    entries: { timeoutPerShutdownPhase: MILLISECONDS, shutdownDelay: MILLISECONDS },
  });
  const webType = forcedWebType ?? main?.webApplicationType;
  return {
    ...DEFAULT_SETTINGS,
    rollbackTimeout: Math.min(main?.startupTimeout || Infinity, DEFAULT_SETTINGS.rollbackTimeout),
    ...main,
    ...lifecycle,
    webApplicationType: webType === "servlet" || webType === "reactive" ? "server" : webType,
  };
}
