/** Headers or query parameters. Some services give one value for a name, and some a list. */
export type Fields = Readonly<Record<string, string | readonly string[] | undefined>> | null;

/** An HTTP request as any of AWS's services puts it. Each fills in only some of these. */
export interface HttpEvent {
  readonly version?: string;
  /** Set on an authorizer's event. */
  readonly type?: string;
  readonly requestContext?: {
    readonly apiId?: string;
    readonly domainName?: string;
    readonly stage?: string | null;
    readonly http?: { readonly method: string };
    readonly elb?: object;
    readonly serviceArn?: string;
    /** Set on a WebSocket API's event. */
    readonly connectionId?: string;
  };
  readonly httpMethod?: string;
  readonly method?: string;
  readonly path?: string;
  readonly rawPath?: string;
  readonly raw_path?: string;
  readonly rawQueryString?: string;
  readonly queryStringParameters?: Fields;
  readonly query_string_parameters?: Fields;
  readonly multiValueQueryStringParameters?: Fields;
  readonly headers?: Fields;
  readonly multiValueHeaders?: Fields;
  readonly cookies?: readonly string[] | null;
  readonly body?: string | null;
  readonly isBase64Encoded?: boolean;
  readonly is_base64_encoded?: boolean;
}

/** The service that a request came through. `rest-api` and `http-api` are API Gateway's two kinds. */
export type Service = "function-url" | "http-api" | "rest-api" | "load-balancer" | "lattice";

/** Which service sent an event, or nothing if the event is not a request to answer. */
export function serviceOf(anyEvent: unknown): Service | undefined {
  const event = (anyEvent ?? {}) as HttpEvent;
  const { requestContext: context, version } = event;
  if (event.method && (context?.serviceArn || event.raw_path)) return "lattice";
  if (!context || !(event.httpMethod ?? context.http?.method)) return undefined;
  if (event.type === "REQUEST" || context.connectionId) return undefined;
  if (context.elb) return "load-balancer";
  if (!context.http) return version === "1.0" ? "http-api" : "rest-api";
  const isGateway = context.apiId || hasGatewayDomain(event) || (context.stage ?? "$default") !== "$default";
  return isGateway && !context.domainName?.includes(".lambda-url.") ? "http-api" : "function-url";
}

/** Whether the request came to API Gateway's own domain, where the client names the stage in the path. */
export function hasGatewayDomain({ requestContext }: HttpEvent): boolean {
  return !!requestContext?.domainName?.includes(".execute-api.");
}

/** Each name with its values. Where a service gives both forms, the one with lists is the complete one. */
export function listsOf(single: Fields | undefined, multiple: Fields | undefined): [string, string[]][] {
  return Object.entries({ ...single, ...multiple })
    .map(([name, values]) => [name, values === undefined ? [] : Array.isArray(values) ? values : [values]]);
}
