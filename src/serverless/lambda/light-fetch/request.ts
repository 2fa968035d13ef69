import { Content } from "./content.ts";
import { cloneParts, headersOf, LightMessage, type Parts } from "./message.ts";
import { native } from "./native.ts";

type Input = RequestInfo | URL | LightRequest;

interface RequestParts extends Parts {
  readonly url: string;
  readonly method: string;
  /** Node's own request, if it took one to understand the arguments. The other parts are then that one's. */
  readonly twin?: Request;
}

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

/** `Request`. One that has only a URL, a method, headers and text or bytes needs nothing of Node's. */
export class LightRequest extends LightMessage {
  readonly #parts: RequestParts;
  #signal: AbortSignal | undefined;

  constructor(input: Input, init: RequestInit | undefined = undefined) {
    const parts = ordinaryParts(input, init) ??
      partsOf(LightRequest.lend(input, (input) => new (native().Request)(input, init)));
    super(parts);
    this.#parts = parts;
  }

  /** Calls `use` with `input` in a form that Node accepts. If that takes the body, then `input` has lost it too. */
  static lend<T>(input: Input, use: (input: RequestInfo | URL) => T): T {
    if (typeof input !== "object" || input === null || !(#parts in input)) return use(input);
    const { twin, content } = input.#parts;
    if (twin) return use(twin);
    const wasUsable = content?.isUsable;
    const copy = nativeCopy(input.#parts);
    const result = use(copy);
    if (wasUsable && copy.bodyUsed) content.markUsed();
    return result;
  }

  /** Node's own request with the same options, such as `mode` and `redirect`. */
  static optionsOf(request: LightRequest): Request {
    return request.#parts.twin ?? new (native().Request)(request.#parts.url);
  }

  get url(): string {
    return this.#parts.url;
  }

  get method(): string {
    return this.#parts.method;
  }

  get signal(): AbortSignal {
    return this.#signal ??= this.#parts.twin?.signal ?? new AbortController().signal;
  }

  clone(): LightRequest | Request {
    const { twin, url, method } = this.#parts;
    if (twin) {
      const clone = twin.clone();
      this.#parts.content = partsOf(twin).content; // Cloning has given it a new stream.
      return clone;
    }
    const clone = new LightRequest(url, { method });
    Object.assign(clone.#parts, cloneParts(this.#parts));
    return clone;
  }
}

/** Nothing, if the arguments need converting or refusing, or hold any other option. Node's class deals with those. */
function ordinaryParts(input: Input, init: RequestInit = {}): RequestParts | undefined {
  if (typeof input !== "string" && !(input instanceof URL)) return;
  if (init === null || Object.getPrototypeOf(init) !== Object.prototype) return;
  const { method = "GET", headers, body = null, ...others } = init;
  if (!METHODS.includes(method) || Object.keys(others).length) return;
  const isWhole = typeof body === "string" || body instanceof Uint8Array || body instanceof ArrayBuffer;
  const content = isWhole && method !== "GET" && method !== "HEAD" ? Content.of(body) : undefined;
  const url = parsed(input);
  if (body !== null && !content || !url || url.username || url.password) return;
  return { url: url.href, method, headers: headersOf(headers, body), content };
}

function parsed(url: string | URL): URL | undefined {
  try {
    return new URL(url);
  } catch {
    return undefined;
  }
}

function partsOf(twin: Request): RequestParts {
  const { url, method, headers, body } = twin;
  return { url, method, headers, content: body ? new Content(body) : undefined, twin };
}

function nativeCopy({ url, method, headers, content }: RequestParts): Request {
  const body = content && (content.isUsable ? content.source : "");
  const copy = new (native().Request)(url, { method, headers, body, duplex: "half" } as RequestInit);
  if (!headers.has("content-type")) copy.headers.delete("content-type");
  // With its body locked, Node refuses the copy wherever it would have refused the original.
  if (content && !content.isUsable) copy.body!.getReader();
  return copy;
}
