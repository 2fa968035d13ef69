import type { Awaitable } from "../base/async.ts";
import type { Sources } from "../base/source.ts";
import type { Context } from "../context/context.ts";
import type { Environment } from "../environment/environment.ts";
import type { Host } from "../host/host.ts";

/** What an application is made of, and what it runs with. */
export interface ApplicationOptions {
  /** Its name, unless `vernal.application.name` sets another. */
  readonly name?: string;
  /** Its version, as `vernal.application.version`. */
  readonly version?: string;
  /** Its beans, settings, routes, listeners and other sources, in any nesting of lists. */
  readonly sources?: Sources;
  /** The command line. By default, the process's. */
  readonly args?: readonly string[];
  /** Variables that replace the process's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The folder that config files are found from. By default, the working directory. */
  readonly cwd?: string;
  /** The lowest layer of configuration: dotted keys or nested objects. */
  readonly defaults?: Readonly<Record<string, unknown>>;
  /** Profiles to switch on, before any that the configuration names. */
  readonly profiles?: readonly string[];
  /** Where the banner goes, `false` for nowhere, or a function that writes it. */
  readonly banner?: false | "console" | "log" | "off" | ((environment: Environment) => Awaitable<string>);
  /** A context whose beans and configuration this one can use, and that closes this one with itself. */
  readonly parent?: Context;
  /** Aborting it calls off a start that is under way. */
  readonly signal?: AbortSignal;
  /** Given the standard context, returns the one that beans, listeners and the caller get. */
  readonly contextFactory?: (context: Context) => Awaitable<Context>;
  /** Replaces parts of the machine: the clock, the output, the way the process ends. */
  readonly host?: Partial<Host>;
}

/** Overrides replace options, except that sources add up, and defaults and the host merge. */
export function withOverrides(options: ApplicationOptions, overrides: ApplicationOptions = {}): ApplicationOptions {
  return {
    ...options,
    ...overrides,
    sources: [options.sources ?? [], overrides.sources ?? []].flat(),
    defaults: { ...options.defaults, ...overrides.defaults },
    host: { ...options.host, ...overrides.host },
  };
}
