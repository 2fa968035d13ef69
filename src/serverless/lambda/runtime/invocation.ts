import { globals, isGranted } from "../../../host/globals.ts";
import type { LambdaContext } from "../context.ts";
import { StreamedResult } from "../http/result.ts";
import type { Started } from "../start.ts";
import { failureOf, type RuntimeApi } from "./api.ts";
import type { Reply } from "./http-client.ts";

const TRACE_VARIABLE = "_X_AMZN_TRACE_ID";

/** What all of a process's invocations share. */
export interface Sandbox extends Started {
  readonly api: RuntimeApi;
  /** Whether it runs several invocations at once. */
  readonly isConcurrent: boolean;
  variable(name: string): string | undefined;
}

/** Waits for an invocation, handles it and posts the outcome. It throws only if the runtime cannot go on. */
export async function serveNext(sandbox: Sandbox): Promise<void> {
  const { handle, log } = sandbox;
  const invocation = await sandbox.api.get("invocation/next");
  const api = sandbox.api.answering(invocation);
  const id = invocation.headers.get("lambda-runtime-aws-request-id")!;
  const path = `invocation/${encodeURIComponent(id)}`;
  const logFailure = (error: unknown) => log.error(`Invocation ${id} failed`, { error });
  // One variable cannot hold the traces of several invocations.
  if (!sandbox.isConcurrent) setTraceVariable(invocation.headers.get("lambda-runtime-trace-id"));

  let posting: Promise<Reply>;
  try {
    const result = await handle(JSON.parse(invocation.body || "null"), contextOf(invocation, sandbox));
    posting = result instanceof StreamedResult
      ? api.postStream(`${path}/response`, result, logFailure)
      : api.post(`${path}/response`, JSON.stringify(result) ?? "null");
  } catch (error) {
    logFailure(error);
    posting = api.postError(`${path}/error`, failureOf(error));
  }
  // Lambda may hang up on a result that it refuses. If it has really gone, the next poll fails.
  const reply = await posting.catch((error) =>
    log.warn(`Lambda did not take the result of invocation ${id}`, { error })
  );
  if (!reply || reply.status < 300) return;
  // 410 means that the invocation has timed out, 413 that the result is too large, and 500 that the sandbox is lost.
  const refusal = `Lambda answered ${reply.status} to the result of invocation ${id}`;
  if (reply.status >= 500) throw new Error(refusal);
  log.warn(refusal);
}

function contextOf({ headers }: Reply, { variable }: Sandbox): LambdaContext {
  const header = (name: string) => headers.get(`lambda-runtime-${name}`) || undefined;
  const json = (name: string) => header(name) && JSON.parse(header(name)!);
  return {
    awsRequestId: header("aws-request-id")!,
    invokedFunctionArn: header("invoked-function-arn") ?? "",
    functionName: variable("AWS_LAMBDA_FUNCTION_NAME"),
    functionVersion: variable("AWS_LAMBDA_FUNCTION_VERSION"),
    memoryLimitInMB: variable("AWS_LAMBDA_FUNCTION_MEMORY_SIZE"),
    logGroupName: variable("AWS_LAMBDA_LOG_GROUP_NAME"),
    logStreamName: variable("AWS_LAMBDA_LOG_STREAM_NAME"),
    tenantId: header("aws-tenant-id"),
    identity: json("cognito-identity"),
    clientContext: json("client-context"),
    xRayTraceId: header("trace-id"),
    traceId: header("trace-id"),
    getRemainingTimeInMillis: () => Math.max(0, Number(header("deadline-ms")) - Date.now()),
  };
}

/** The AWS and X-Ray SDKs read the trace from this variable. An invocation without one must not inherit the last. */
function setTraceVariable(trace: string | undefined): void {
  if (globals.Deno) {
    if (!isGranted({ name: "env", variable: TRACE_VARIABLE })) return;
    const env = globals.Deno.env as unknown as Map<string, string>;
    if (trace) env.set(TRACE_VARIABLE, trace);
    else env.delete(TRACE_VARIABLE);
  } else if (trace) globals.process.env[TRACE_VARIABLE] = trace;
  else delete globals.process.env[TRACE_VARIABLE];
}
