import { base64Of } from "../base64.ts";
import type { HttpEvent, Service } from "./event.ts";

/** What Node and Deno call a body of text. Bun names no type until it serves one. */
const TEXT = "text/plain;charset=UTF-8";

/** A response's status and headers, as a function URL takes them. */
export interface Head {
  readonly statusCode: number;
  readonly headers: Record<string, string>;
  readonly cookies?: string[];
}

/** A response that is to be sent as it is produced. Whoever is given one reads its body to the end, or cancels it. */
export class StreamedResult {
  readonly head: Head;
  readonly #body: ReadableStream<Uint8Array> | null;

  constructor(response: Response) {
    this.head = headOf(response); // First, because Bun works out a body's type only until the body is touched.
    this.#body = response.body;
    if (this.#body) this.head.headers["content-type"] ??= TEXT;
  }

  /** Calls `start`, then `write` for each chunk. If either throws, the body is cancelled. */
  async send(start: () => unknown, write: (chunk: Uint8Array) => Promise<void>): Promise<void> {
    const reader = this.#body?.getReader();
    try {
      await start();
      for (let next; reader && !(next = await reader.read()).done;) {
        if (!(next.value instanceof Uint8Array)) throw new TypeError("A response's stream must give bytes");
        if (next.value.length) await write(next.value);
      }
    } catch (error) {
      await reader?.cancel(error).catch(() => {}); // It rejects if the body itself is what failed.
      throw error;
    }
  }
}

/** The whole of a response, in the form that the service wants back. */
export async function resultOf(response: Response, event: HttpEvent, service: Service): Promise<object> {
  const { statusCode, headers, cookies } = headOf(response);
  const bytes = new Uint8Array(await response.arrayBuffer());
  const text = textOf(bytes, headers);
  if (bytes.length) headers["content-type"] ??= text === undefined ? "application/octet-stream" : TEXT;
  const result = { statusCode, body: text ?? base64Of(bytes), isBase64Encoded: text === undefined };

  if (event.requestContext?.http) return { ...result, headers, ...cookies && { cookies } };
  const cookieLists = cookies && { "set-cookie": cookies };
  if (event.multiValueHeaders) {
    const lists = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]]));
    return { ...result, multiValueHeaders: { ...lists, ...cookieLists } };
  }
  if (service === "load-balancer" || service === "lattice") {
    cookies?.forEach((cookie, index) => headers[spellingOfSetCookie(index)] = cookie);
    return { ...result, headers };
  }
  return { ...result, headers, ...cookieLists && { multiValueHeaders: cookieLists } };
}

function headOf({ status, headers }: Response): Head {
  const cookies = headers.getSetCookie();
  const others = Object.fromEntries([...headers].filter(([name]) => name !== "set-cookie"));
  return { statusCode: status, headers: others, ...cookies.length && { cookies } };
}

/** The body as text, if it is text and would come back byte for byte. */
function textOf(bytes: Uint8Array, headers: Record<string, string>): string | undefined {
  if (!bytes.length) return "";
  const isText = /^text\/|json|xml|javascript|urlencoded/i.test(headers["content-type"] ?? TEXT);
  if (!isText || headers["content-encoding"]) return undefined;
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Where a name can have only one value, each cookie goes under a name of its own: set-cookie, Set-cookie, sEt-cookie… */
function spellingOfSetCookie(index: number): string {
  let bit = 0;
  return "set-cookie".replace(/\w/g, (letter) => index >> bit++ & 1 ? letter.toUpperCase() : letter);
}
