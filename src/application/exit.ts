import type { Awaitable } from "../base/async.ts";
import { extension, type ExtensionPoint, extensionsOf } from "../base/extension.ts";
import type { Ordered, Source } from "../base/source.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";

const exitCodeGenerators: ExtensionPoint<(context: Context) => Awaitable<number>> = {
  kind: "exitCodeGenerator",
  mayComeLate: true,
};

/**
 * Offers an exit code to {@linkcode exit}. The first code other than 0 wins.
 *
 * @example
 * ```ts
 * import { exitCodeGenerator } from "vernal";
 *
 * export const broken = exitCodeGenerator(({ availability }) => availability.liveness === "broken" ? 2 : 0);
 * ```
 */
export function exitCodeGenerator(generate: (context: Context) => Awaitable<number>, options?: Ordered): Source {
  return extension(exitCodeGenerators, generate, options);
}

/**
 * Asks the exit code generators, closes the context and returns the code. It leaves ending the process to you.
 *
 * @example
 * ```ts
 * import { exit, run } from "vernal";
 *
 * const code = await exit(await run({ name: "job" }));
 * ```
 */
export async function exit(context: Context): Promise<number> {
  const container = containerOf(context);
  const { sources, log } = container.surroundings;
  let exitCode = 0;
  try {
    for (const generate of extensionsOf(exitCodeGenerators, sources)) exitCode ||= await generate(context);
    if (exitCode) await container.emit({ type: "exitCode", exitCode });
  } catch (error) {
    log.error("Settling the exit code failed", { error });
    exitCode ||= 1;
  }
  await context.close();
  return exitCode;
}
