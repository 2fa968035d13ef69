/**
 * Runs an application on AWS Lambda: as a handler on the managed Node runtime, or as a custom runtime.
 *
 * @module
 */
export type { LambdaContext } from "./context.ts";
export { lambdaFunction } from "./function.ts";
export { lambda } from "./lambda.ts";
export { lambdaRuntime } from "./runtime/runtime.ts";
export { sqsFunction, type SqsMessage } from "./sqs.ts";
export type { LambdaHandler } from "./start.ts";
