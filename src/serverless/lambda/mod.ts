/**
 * Runs an application on AWS Lambda: as a handler on the managed Node runtime, or as a custom runtime.
 *
 * @module
 */
export { type LambdaContext, lambdaFunction } from "./function.ts";
export { lambda, type LambdaHandler } from "./lambda.ts";
export { lambdaRuntime } from "./runtime.ts";
