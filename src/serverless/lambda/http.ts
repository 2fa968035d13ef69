import type { Hono } from "hono";
import type { LambdaContext } from "./function.ts";

type Values<T> = Record<string, T | undefined> | null;

/** A request from a function URL or API Gateway (payloads 1.0 and 2.0), or from a load balancer. */
export interface HttpEvent {
  readonly requestContext: { elb?: object; domainName?: string; http?: { method: string } };
  readonly httpMethod?: string;
  readonly path?: string;
  readonly rawPath?: string;
  readonly rawQueryString?: string;
  readonly queryStringParameters?: Values<string>;
  readonly multiValueQueryStringParameters?: Values<string[]>;
  readonly headers?: Values<string>;
  readonly multiValueHeaders?: Values<string[]>;
  readonly cookies?: string[];
  readonly body?: string | null;
  readonly isBase64Encoded?: boolean;
}

/** An authorizer's event looks like a request, but is not one to answer. */
export function isHttpEvent(event: unknown): event is HttpEvent {
  const { requestContext, httpMethod, type } = (event ?? {}) as Partial<HttpEvent> & { type?: string };
  return !!requestContext && !!(httpMethod ?? requestContext.http?.method) && type !== "REQUEST";
}

/** Answers HTTP events with a Hono, whose `c.env` has `event`, `requestContext` and `lambdaContext`. */
export function httpAdapter(app: Hono): (event: HttpEvent, context: LambdaContext) => Promise<object> {
  return async (event, lambdaContext) =>
    resultOf(await app.fetch(requestOf(event), { event, requestContext: event.requestContext, lambdaContext }), event);
}

function pairs(multiple: Values<string[]> | undefined, single: Values<string> | undefined): [string, string][] {
  const merged = Object.entries<string | string[] | undefined>({ ...single, ...multiple });
  return merged.flatMap(([name, values]) => [values ?? []].flat().map((value): [string, string] => [name, value]));
}

function requestOf(event: HttpEvent): Request {
  const { requestContext, body, isBase64Encoded, cookies } = event;
  const headers = new Headers();
  for (const [name, value] of pairs(event.multiValueHeaders, event.headers)) {
    headers.append(name, value.replace(/[^\t -\xff]+/g, (text) => encodeURIComponent(text.replace(/\p{Cs}/gu, ""))));
  }
  if (cookies?.length) headers.set("cookie", cookies.join("; "));
  // A load balancer leaves the query as the client encoded it; API Gateway's first payload decodes it.
  const encode = requestContext.elb ? String : encodeURIComponent;
  const query = event.rawQueryString ??
    pairs(event.multiValueQueryStringParameters, event.queryStringParameters).map((pair) =>
      pair.map((text) => encode(text)).join("=")
    ).join("&");
  const host = (requestContext.domainName ?? headers.get("host"))?.match(/^[\w.-]+(:\d{1,4})?$/)?.[0] ?? "localhost";
  const method = event.httpMethod ?? requestContext.http!.method;
  const hasBody = body && method !== "GET" && method !== "HEAD";
  return new Request(`https://${host}${event.rawPath ?? event.path ?? "/"}${query && `?${query}`}`, {
    method,
    headers,
    body: hasBody
      ? (isBase64Encoded ? Uint8Array.from(atob(body), (char) => char.charCodeAt(0)) : new TextEncoder().encode(body))
      : null,
  });
}

async function resultOf(response: Response, event: HttpEvent): Promise<object> {
  const contentType = response.headers.get("content-type") ?? "text/plain"; // Bun sets none for plain text.
  const bytes = new Uint8Array(await response.arrayBuffer());
  const text = response.headers.has("content-encoding") ? undefined : textOf(bytes, contentType);
  const result = { statusCode: response.status, body: text ?? base64Of(bytes), isBase64Encoded: text === undefined };
  const cookies = response.headers.getSetCookie();
  const headers = [...response.headers].filter(([name]) => name !== "set-cookie");
  if (event.rawPath !== undefined) {
    return { ...result, headers: Object.fromEntries(headers), ...cookies.length && { cookies } };
  }
  const setCookie = cookies.length ? { "set-cookie": cookies } : {};
  if (event.multiValueHeaders) {
    return {
      ...result,
      multiValueHeaders: { ...Object.fromEntries(headers.map(([name, value]) => [name, [value]])), ...setCookie },
    };
  }
  // A load balancer without multi-value headers can carry only one cookie.
  if (event.requestContext.elb) return { ...result, headers: Object.fromEntries(response.headers) };
  return { ...result, headers: Object.fromEntries(headers), ...cookies.length && { multiValueHeaders: setCookie } };
}

/** The body as text, if it is text and would come back byte for byte. */
function textOf(bytes: Uint8Array, contentType: string): string | undefined {
  try {
    const isText = !bytes.length || /^text\/|json|xml|javascript|urlencoded/.test(contentType);
    return isText ? new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes) : undefined;
  } catch {
    return undefined;
  }
}

function base64Of(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(binary);
}
