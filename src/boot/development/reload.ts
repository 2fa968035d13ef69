// `bun --hot` and Vite's dev server evaluate the entry again in the same process, and tell the earlier one nothing.
import { runListeners } from "../../application/announce.ts";
import { type ApplicationOptions, withOverrides } from "../../application/options.ts";
import type { Application } from "../../application/run.ts";
import { forcedWebTypes } from "../../application/services.ts";
import { ignore } from "../../base/async.ts";
import { extension, extensionsOf } from "../../base/extension.ts";
import { flatten } from "../../base/source.ts";
import type { Context } from "../../context/context.ts";
import { globals, isGranted } from "../../host/globals.ts";

/** A run that a reload may replace. */
interface Run {
  /** What stays the same from one edition of the code to the next. */
  readonly place: string;
  /** What does not. */
  readonly edition: object;
  close(): Promise<void>;
}

/** Under a host that reloads, an application whose runs first close those that they replace. Elsewhere, the same one. */
export function reloadable(application: Application, { file, name }: { file?: string; name?: string }): Application {
  const isBun = !!globals.Bun && globals.process.execArgv.includes("--hot");
  const caller = isBun ? undefined : callerUnderVite();
  if (!isBun && !caller) return application;
  // Bun evaluates every module again, this one too. Vite evaluates only those of the project that a change reaches.
  const place = isBun ? "bun" : `${file ?? caller} ${name}`;
  const edition = isBun ? reloadable : application;
  const runs: Set<Run> = (globalThis as Record<symbol, Set<Run>>)[Symbol.for("vernal.runs")] ??= new Set();
  const closeEarlier = (evenOwn: boolean) =>
    Promise.all(
      [...runs].filter((run) => run.place === place && (evenOwn || run.edition !== edition))
        .map((run) => run.close().then(() => runs.delete(run))),
    );
  if (isBun) closeEarlier(false); // A handler starts only when a request comes, which may be much later.

  const replacing = (how: keyof Application) => async (overrides: ApplicationOptions = {}) => {
    const isHosted = extensionsOf(forcedWebTypes, [...flatten(overrides.sources ?? [], "sources")]).length > 0;
    await closeEarlier(!isBun && (how === "main" || isHosted));
    // A runner may never end, so the context is taken before the runners begin.
    let onStarted: (context: Context) => void;
    const started = new Promise<Context>((resolve) => onStarted = resolve);
    const sources = extension(runListeners, { started: ({ context }) => onStarted(context) });
    const starting = application[how](withOverrides(overrides, { sources }));
    runs.add({
      place,
      edition,
      close: () => Promise.race([started, starting]).then((context) => context.close(), ignore),
    });
    return await starting;
  };
  return { run: replacing("run"), main: replacing("main") };
}

/** The project's module that Vite's dev server is evaluating, if it is. A stack is dear, so NODE_ENV is asked first. */
function callerUnderVite(): string | undefined {
  if (!isGranted({ name: "env", variable: "NODE_ENV" })) return undefined;
  const mode = globals.Deno ? globals.Deno.env.get("NODE_ENV") : globals.process?.env?.["NODE_ENV"];
  if (mode !== "development" || "__vitest_worker__" in globalThis) return undefined;
  const files = new Error().stack?.match(/[^\s(]+(?=:\d+:\d+\)?$)/gm) ?? [];
  if (!files.some((file) => /vite[\\/]dist[\\/]node[\\/]/.test(file))) return undefined;
  return files.find((file) => !/[\\/]src[\\/]boot[\\/](development[\\/]|application\.)/.test(file));
}
