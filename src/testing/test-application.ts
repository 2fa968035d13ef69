import { topProperties } from "../application/environment.ts";
import type { ApplicationOptions } from "../application/options.ts";
import type { Application } from "../application/run.ts";
import { extension } from "../base/extension.ts";
import type { ExecutionContext } from "../base/wait-until.ts";
import { application } from "../boot/application.ts";
import type { Context } from "../context/context.ts";
import { anySchema } from "../environment/binding/features.ts";
import { propertySource } from "../environment/property-source.ts";
import { type LogRecord, logSink } from "../logging/logger.ts";
import { asHono, startHosted } from "../web/hosted.ts";

/** What a test changes about an application. `args` and `env` are empty unless given. */
export interface TestOptions extends ApplicationOptions {
  /** Keys that beat every other source, as dotted keys or nested objects. */
  readonly properties?: Readonly<Record<string, unknown>>;
}

/** A context, with a way to call its routes and with what it logged. */
export interface TestApplication extends Context {
  /** Calls a route with no port. A path is enough for `input`. The last two become `c.env` and `c.executionCtx`. */
  request(input: string | URL | Request, init?: RequestInit, env?: object, host?: ExecutionContext): Promise<Response>;
  /** Everything it has logged. Nothing is printed. */
  readonly logs: readonly LogRecord[];
}

/**
 * Starts an application without the process's arguments, variables, `.env` files or signals. Many can run at once.
 *
 * @example
 * ```ts
 * import { testApplication } from "vernal/testing";
 * import { routes } from "vernal/web";
 *
 * const api = routes({ name: "api", mount: (app) => app.get("/ping", (c) => c.text("pong")) });
 * await using app = await testApplication({ sources: [api] }, { properties: { "server.base-path": "/v1" } });
 * console.log(await (await app.request("/v1/ping")).text());
 * ```
 */
export async function testApplication(
  target: Application | ApplicationOptions,
  { properties = {}, ...overrides }: TestOptions = {},
): Promise<TestApplication> {
  const logs: LogRecord[] = [];
  const isolation = propertySource("test", {
    "vernal.config.dotenv": false,
    "vernal.main": { "banner-mode": "off", "register-shutdown-hook": false, "keep-alive": false },
  });
  const hosted = await startHosted("run" in target ? target : application(target), {
    ...overrides,
    host: { args: () => [], env: () => ({}), ...overrides.host },
    sources: [
      extension(topProperties, propertySource("test properties", properties)),
      extension(topProperties, isolation),
      anySchema(), // A test may bind a kind of schema that the application has no use for.
      logSink((record) => logs.push(record)),
      overrides.sources ?? [],
    ],
  });
  const app = asHono(hosted);
  return {
    ...hosted.container.context,
    logs,
    request: async (input, init, env, host) => await app.request(input, init, env, host as never),
  };
}
