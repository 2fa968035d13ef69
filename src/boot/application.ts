import { type ApplicationOptions, withOverrides } from "../application/options.ts";
import { inOwnProcess } from "../application/process.ts";
import { type Application, createApplication } from "../application/run.ts";
import { externalConfig } from "../config/file-store.ts";
import type { Context } from "../context/context.ts";
import { anySchema } from "../environment/binding/features.ts";
import { server } from "../server/server.ts";
import { reloadable } from "./development/reload.ts";
import { olderCopyGuard } from "./older-copy.ts";

/**
 * Makes an application that reads its config files at start. Nothing happens until it is run.
 *
 * @example
 * ```ts
 * import { application } from "vernal";
 *
 * const app = application({ name: "shop" });
 * await using context = await app.run({ profiles: ["dev"] });
 * ```
 */
export function application(options: ApplicationOptions = {}): Application {
  const sources = [externalConfig(), anySchema(), olderCopyGuard(options.sources ?? [])];
  const created = createApplication(withOverrides(options, { sources }));
  return reloadable(inOwnProcess(created, server()), { name: options.name });
}

/**
 * Starts an application. Resolves to its context or rejects with a `StartupError`, and never ends the process.
 *
 * @example
 * ```ts
 * import { bean, run } from "vernal";
 *
 * const answer = bean({ name: "answer", create: () => 42 });
 * await using context = await run({ sources: [answer] });
 * console.log(context.get(answer));
 * ```
 */
export function run(options?: ApplicationOptions): Promise<Context> {
  return application(options).run();
}

/**
 * {@linkcode run} for a process's entry file: a failure is printed once and ends the process with its exit code.
 * Since it takes options too, it brings the file readers into a bundle. A manifest's own `.main()` does not.
 *
 * @example
 * ```ts
 * import { main, runner } from "vernal";
 *
 * await main({ name: "hello", sources: [runner({ name: "greet", run: () => console.log("Hello") })] });
 * ```
 */
export function main(target: ApplicationOptions | Application = {}): Promise<Context> {
  return ("run" in target ? target : application(target)).main();
}
