import { bytesOfBase64 } from "../base64.ts";
import { type HttpEvent, listsOf, type Service } from "./event.ts";
import { urlOf } from "./url.ts";

/** The request in an event. If no `Request` can stand for it, the refusal to send back instead. */
export function requestOf(event: HttpEvent, service: Service): { request: Request } | { refusal: Response } {
  try {
    const method = (event.httpMethod ?? event.requestContext?.http?.method ?? event.method)!.toUpperCase();
    // Node and Deno refuse these methods by themselves, and Bun does not.
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(method)) return refuse(400, "Bad Request");
    if (["CONNECT", "TRACE", "TRACK"].includes(method)) return refuse(405, "Method Not Allowed");
    const headers = headersOf(event);
    const body = method === "GET" || method === "HEAD" ? null : bodyOf(event);
    if (body) headers.set("content-length", `${body.length}`); // A REST API leaves it out.
    return { request: new Request(urlOf(event, service, headers), { method, headers, body }) };
  } catch {
    return refuse(400, "Bad Request");
  }
}

function refuse(status: number, error: string): { refusal: Response } {
  const headers = { "content-type": "application/json" };
  return { refusal: new Response(JSON.stringify({ status, error }), { status, headers }) };
}

function headersOf(event: HttpEvent): Headers {
  const headers = new Headers();
  const cookies: string[] = [];
  for (const [name, values] of listsOf(event.headers, event.multiValueHeaders)) {
    if (name.toLowerCase() === "cookie") cookies.push(...values);
    else for (const value of values) headers.append(name, headerText(value));
  }
  // They are joined here because Deno would join them with a comma.
  const allCookies = event.cookies?.length ? event.cookies : cookies;
  if (allCookies.length) headers.set("cookie", allCookies.map(headerText).join("; "));
  return headers;
}

/** A header holds only Latin-1, so the rest is percent-encoded. Throws if the value is not text. */
function headerText(value: string): string {
  return value.replace(/[^\t -\xff]+/g, encodeURIComponent);
}

function bodyOf({ body, isBase64Encoded, is_base64_encoded }: HttpEvent): Uint8Array<ArrayBuffer> | null {
  if (!body) return null;
  return isBase64Encoded || is_base64_encoded ? bytesOfBase64(body) : new TextEncoder().encode(body);
}
