import type { ContainerSettings, WebType } from "../context/container.ts";
import { BOOLEAN, MILLISECONDS, read } from "../environment/binding.ts";
import type { PropertySource } from "../environment/property-source.ts";

/** The keys of `vernal.main` and `vernal.lifecycle`. */
export interface MainSettings extends ContainerSettings {
  readonly bannerMode?: "console" | "log" | "off" | "false";
  readonly logStartupInfo?: boolean;
  readonly registerShutdownHook?: boolean;
  readonly keepAlive?: boolean;
  readonly startupTimeout: number;
}

export const DEFAULT_SETTINGS: MainSettings = {
  startupTimeout: 60_000,
  rollbackTimeout: 3000,
  timeoutPerShutdownPhase: 30_000,
};

export function readMainSettings(sources: readonly PropertySource[], forced: WebType | undefined): MainSettings {
  const main = read<Partial<Omit<MainSettings, "webApplicationType">> & { webApplicationType?: string }>(
    sources,
    "vernal.main",
    {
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
    },
  );
  const lifecycle = read<Partial<MainSettings>>(sources, "vernal.lifecycle", {
    type: "object",
    entries: { timeoutPerShutdownPhase: MILLISECONDS, shutdownDelay: MILLISECONDS },
  });
  return {
    ...DEFAULT_SETTINGS,
    rollbackTimeout: Math.min(main?.startupTimeout || Infinity, DEFAULT_SETTINGS.rollbackTimeout),
    ...main,
    ...lifecycle,
    webApplicationType: forced ?? main?.webApplicationType?.replace(
      /servlet|reactive/,
      "server",
    ) as MainSettings["webApplicationType"],
  };
}
