import type { Application } from "../../../application/run.ts";
import type { StartupError } from "../../../application/startup-error.ts";
import { fail } from "../../../base/errors.ts";
import { readKernelRandom } from "../../../host/files.ts";
import { currentHost, type Host } from "../../../host/host.ts";
import { checkpointAtStart } from "../../checkpoint/checkpoint.ts";
import { warmUp } from "../http/adapter.ts";
import { type LambdaOptions, type Started, startOnLambda } from "../start.ts";
import { lambdaVariables } from "../variables.ts";
import { failureOf, RuntimeApi } from "./api.ts";
import { serveNext } from "./invocation.ts";

/**
 * Runs an application as a custom Lambda runtime, on Deno, Bun or Node. Under SnapStart it checkpoints after the
 * singletons. It ends only with the process.
 *
 * @example
 * ```ts
 * import { application } from "vernal";
 * import { lambdaRuntime } from "vernal/lambda";
 *
 * export const bootstrap = () => lambdaRuntime(application({ name: "shop" }));
 * ```
 */
export async function lambdaRuntime(application: Application, options: LambdaOptions = {}): Promise<void> {
  const address = lambdaVariables()("AWS_LAMBDA_RUNTIME_API") ??
    fail(
      "missing-key",
      "AWS_LAMBDA_RUNTIME_API is not set",
      "Run this entry on Lambda, or start the application with main().",
    );
  const api = new RuntimeApi(address);
  const started = await startOrReport(application, options, api);

  const variable = lambdaVariables(); // Read again, since a restored copy has variables of its own.
  const concurrency = Number(variable("AWS_LAMBDA_MAX_CONCURRENCY")) || 1;
  const sandbox = { ...started, api, variable, isConcurrent: concurrency > 1 };
  try {
    await Promise.all(Array.from({ length: concurrency }, async () => {
      for (;;) await serveNext(sandbox);
    }));
  } catch (error) {
    started.log.error("The Runtime API failed", { error });
    await started.context.close();
    currentHost().exit(1);
  }
}

/** Starts the application, by way of a snapshot under SnapStart. A failure is posted to Lambda and ends the process. */
async function startOrReport(application: Application, options: LambdaOptions, api: RuntimeApi): Promise<Started> {
  const host = currentHost();
  let isRestored = false;
  const takeSnapshot = async () => {
    await warmUp(options.stream); // What is loaded now, no copy has to load.
    await api.get("restore/next");
    isRestored = true;
  };
  // A snapshot clones the runtime's random generator into every copy, but Lambda reseeds the kernel's.
  const random: Host["random"] = (bytes) => readKernelRandom(bytes) || host.random(bytes);
  const isSnapStart = lambdaVariables()("AWS_LAMBDA_INITIALIZATION_TYPE") === "snap-start";
  const overrides = isSnapStart ? { sources: checkpointAtStart(takeSnapshot), host: { random } } : {};
  try {
    return await startOnLambda(application, options, overrides);
  } catch (error) {
    const { code, exitCode = 1 } = error as Partial<StartupError>;
    const [path, type] = isRestored
      ? ["restore/error", "AfterRestoreError"]
      : ["init/error", code === "checkpoint-failed" ? "BeforeSnapshotError" : "InitError"];
    await api.postError(path, failureOf(error, `Runtime.${type}`)).catch(() => {});
    host.exit(exitCode);
    throw error;
  }
}
