import type { Application } from "../../application/run.ts";
import type { StartupError } from "../../application/startup-error.ts";
import { fail } from "../../base/errors.ts";
import { readKernelRandom } from "../../host/files.ts";

import { currentHost, type Host } from "../../host/host.ts";
import type { Logger } from "../../logging/logger.ts";
import { checkpointAtStart } from "../checkpoint/checkpoint.ts";
import { type LambdaHandler, type LambdaOptions, startOnLambda } from "./lambda.ts";
import { type Reply, RuntimeApi } from "./runtime-api.ts";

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
export async function lambdaRuntime(application: Application, options?: LambdaOptions): Promise<void> {
  const host = currentHost();
  const variables = host.env();
  const variable = (name: string) => typeof variables === "function" ? variables(name) : variables[name];
  const address = variable("AWS_LAMBDA_RUNTIME_API") ??
    fail(
      "missing-key",
      "AWS_LAMBDA_RUNTIME_API is not set",
      "Run this entry on Lambda, or start the application with main().",
    );
  const api = new RuntimeApi(address, host.runtime);

  let isRestored = false;
  const take = async () => {
    await api.get("restore/next");
    isRestored = true;
  };
  // A snapshot clones the runtime's random generator into every copy, but Lambda reseeds the kernel's.
  const random: Host["random"] = (bytes) => readKernelRandom(bytes) || host.random(bytes);
  const snapStart = variable("AWS_LAMBDA_INITIALIZATION_TYPE") === "snap-start" &&
    { sources: checkpointAtStart(take), host: { random } };

  const started = await startOnLambda(application, options, snapStart || {}).catch(async (error: StartupError) => {
    const type = isRestored
      ? "AfterRestoreError"
      : error.code === "checkpoint-failed"
      ? "BeforeSnapshotError"
      : "InitError";
    await api.postError(isRestored ? "restore/error" : "init/error", { type: `Runtime.${type}`, error }).catch(
      () => {},
    );
    host.exit(error.exitCode);
    throw error;
  });

  const log = started.context.logger("vernal.lambda");
  const concurrency = Number(variable("AWS_LAMBDA_MAX_CONCURRENCY")) || 1;
  try {
    await Promise.all(Array.from({ length: concurrency }, async () => {
      for (;;) await invoke(await api.get("invocation/next"), { api, handle: started.handle, log });
    }));
  } catch (error) {
    log.error("The Runtime API failed", { error });
    await started.context.close();
    host.exit(1);
  }
}

async function invoke(
  { header, body }: Reply,
  { api, handle, log }: { api: RuntimeApi; handle: LambdaHandler; log: Logger },
): Promise<void> {
  const awsRequestId = header("lambda-runtime-aws-request-id")!;
  const invocationId = header("lambda-runtime-invocation-id");
  const headers: Record<string, string> = invocationId ? { "lambda-runtime-invocation-id": invocationId } : {};
  const path = `invocation/${encodeURIComponent(awsRequestId)}`;
  const context = {
    awsRequestId,
    invokedFunctionArn: header("lambda-runtime-invoked-function-arn") ?? "",
    traceId: header("lambda-runtime-trace-id"),
    getRemainingTimeInMillis: () => Math.max(0, Number(header("lambda-runtime-deadline-ms")) - Date.now()),
  };
  let report: () => Promise<Reply>;
  try {
    const result = JSON.stringify(await handle(JSON.parse(body || "null"), context)) ?? "null";
    report = () => api.post(`${path}/response`, result, headers);
  } catch (error) {
    log.error(`Invocation ${awsRequestId} failed`, { error });
    report = () =>
      api.postError(`${path}/error`, { type: error instanceof Error ? error.name : "Error", error }, headers);
  }
  // 410 means that the invocation has timed out, and 413 that the result is too large. Neither ends the runtime.
  const { status } = await report();
  if (status >= 300) log.warn(`Lambda answered ${status} to the result of invocation ${awsRequestId}`);
}
