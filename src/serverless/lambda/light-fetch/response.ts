import { Content } from "./content.ts";
import { cloneParts, headersOf, LightMessage, type Parts } from "./message.ts";
import { native } from "./native.ts";

interface ResponseParts extends Parts {
  readonly status: number;
  readonly statusText: string;
}

/** `Response`, for those that a program makes. A fetched one, an error and a redirect are Node's own. */
export class LightResponse extends LightMessage {
  readonly #parts: ResponseParts;

  constructor(body: BodyInit | null = null, init: ResponseInit | undefined = undefined) {
    const parts = ordinaryParts(body, init) ?? partsOf(new (native().Response)(body, init));
    super(parts);
    this.#parts = parts;
  }

  static json(...given: [data: unknown, init?: ResponseInit]): LightResponse | Response {
    const [data, init] = given;
    const text: string | undefined = JSON.stringify(data);
    if (text === undefined || !isOrdinaryInit(init)) return native().Response.json(...given);
    const response = new LightResponse(new TextEncoder().encode(text), init);
    if (!response.headers.has("content-type")) response.headers.set("content-type", "application/json");
    return response;
  }

  static redirect(...given: [url: string | URL, status?: number]): Response {
    return native().Response.redirect(...given);
  }

  static error(): Response {
    return native().Response.error();
  }

  get status(): number {
    return this.#parts.status;
  }

  get statusText(): string {
    return this.#parts.statusText;
  }

  get ok(): boolean {
    return this.#parts.status < 300;
  }

  get type(): ResponseType {
    return "default";
  }

  get url(): string {
    return "";
  }

  get redirected(): boolean {
    return false;
  }

  clone(): LightResponse {
    const clone = new LightResponse();
    Object.assign(clone.#parts, this.#parts, cloneParts(this.#parts));
    return clone;
  }
}

function isOrdinaryInit(init: ResponseInit | undefined): boolean {
  return init === undefined || typeof init === "object" && init !== null;
}

/** Nothing, if the arguments need converting or refusing. Node's class does both. */
function ordinaryParts(body: BodyInit | null, init: ResponseInit | undefined): ResponseParts | undefined {
  if (!isOrdinaryInit(init)) return;
  const { status = 200, statusText = "", headers } = init ?? {};
  if (!Number.isInteger(status) || status < 200 || status > 599) return;
  if (typeof statusText !== "string" || statusText && !/^[ -~]+$/.test(statusText)) return;
  const content = body === null ? undefined : Content.of(body);
  if (body !== null && (!content || status === 204 || status === 205 || status === 304)) return;
  return { status, statusText, headers: headersOf(headers, body), content };
}

function partsOf({ status, statusText, headers, body }: Response): ResponseParts {
  return { status, statusText, headers, content: body ? new Content(body) : undefined };
}
