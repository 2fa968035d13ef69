import { hasGatewayDomain, type HttpEvent, listsOf, type Service } from "./event.ts";

/** The URL that the client asked for, without API Gateway's stage. Throws if the event makes no URL. */
export function urlOf(event: HttpEvent, service: Service, headers: Headers): string {
  const target = event.rawPath ?? event.raw_path ?? event.path ?? "/";
  // Lattice leaves the query on the path.
  const mark = service === "lattice" ? target.indexOf("?") : -1;
  const path = pathOf(mark < 0 ? target : target.slice(0, mark), event, service);
  const query = mark < 0 ? event.rawQueryString ?? queryOf(event, service) : target.slice(mark + 1);
  return originOf(event, headers) + path + (query && `?${query.replace(/[^!-~]+|#/g, encodeURIComponent)}`);
}

function originOf({ requestContext }: HttpEvent, headers: Headers): string {
  const named = headers.get("host");
  if (named !== null && !isHost(named)) throw new TypeError("Not a host");
  // In AWS's sample events the domain is a placeholder, such as <url-id>.lambda-url.us-west-2.on.aws.
  const domain = requestContext?.domainName;
  const host = domain && isHost(domain) ? domain : named ?? "localhost";
  // AWS's own value comes after any that the client made up.
  const forwarded = (part: string) => headers.get(`x-forwarded-${part}`)?.split(",").at(-1)?.trim();
  const port = /:\d+$/.test(host) ? undefined : forwarded("port");
  if (port && !/^\d+$/.test(port)) throw new TypeError("Not a port");
  return `${forwarded("proto") === "http" ? "http" : "https"}://${host}${port ? `:${port}` : ""}`;
}

function isHost(text: string): boolean {
  return /^([\w.-]+|\[[\da-f:.]+])(:\d+)?$/i.test(text) && URL.canParse(`https://${text}`);
}

function pathOf(given: string, event: HttpEvent, service: Service): string {
  // An HTTP API has decoded the path, so there a percent sign stands for itself. The others pass the escapes on.
  const escaped = service === "http-api" ? withoutStage(given, event).replaceAll("%", "%25") : given;
  const path = escaped.replace(/[^!-~]+|[?#\\]/g, encodeURIComponent) || "/";
  // A URL would resolve `/open/../admin`, and reach a route that the rules in front of the function never saw.
  if (!path.startsWith("/") || /\/(\.|%2e){1,2}(\/|$)/i.test(path)) throw new TypeError("Not a plain path");
  return path;
}

/** On a custom domain, payload 2.0 still begins the path with the stage. Payload 1.0 gives what the client sent. */
function withoutStage(path: string, event: HttpEvent): string {
  const { stage, http } = event.requestContext!;
  const hasStage = stage && stage !== "$default" && (http || hasGatewayDomain(event));
  return hasStage && `${path}/`.startsWith(`/${stage}/`) ? path.slice(stage.length + 1) : path;
}

/** API Gateway has decoded the parameters. The others leave them as the client encoded them. */
function queryOf(event: HttpEvent, service: Service): string {
  const encode = service === "load-balancer" || service === "lattice" ? String : encodeURIComponent;
  return listsOf(event.queryStringParameters ?? event.query_string_parameters, event.multiValueQueryStringParameters)
    .flatMap(([name, values]) => values.map((value) => `${encode(name)}=${encode(value ?? "")}`))
    .join("&");
}
