/** What Lambda says about an invocation. Where a member is optional, a test need not make one up. */
export interface LambdaContext {
  /** The invocation's id. */
  readonly awsRequestId: string;
  /** The function, version or alias that was invoked. */
  readonly invokedFunctionArn: string;
  /** The function's name. */
  readonly functionName?: string;
  /** The version that is running, such as `$LATEST`. */
  readonly functionVersion?: string;
  /** The function's memory in megabytes, as text. */
  readonly memoryLimitInMB?: string;
  /** The function's CloudWatch log group. */
  readonly logGroupName?: string;
  /** This instance's log stream. */
  readonly logStreamName?: string;
  /** The tenant, for a function that isolates tenants. */
  readonly tenantId?: string;
  /** The caller's Cognito identity, if it has one. */
  readonly identity?: { readonly cognitoIdentityId: string; readonly cognitoIdentityPoolId: string };
  /** What the caller passed as its client context. */
  readonly clientContext?: { readonly client?: unknown; readonly env?: unknown; readonly custom?: unknown };
  /** The X-Ray trace header. */
  readonly xRayTraceId?: string;
  /** The same header, on a custom runtime only. */
  readonly traceId?: string;
  /** How long until Lambda ends the invocation. */
  getRemainingTimeInMillis(): number;
}
