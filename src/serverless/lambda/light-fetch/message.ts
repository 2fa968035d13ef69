import type { Content } from "./content.ts";
import { LightHeaders } from "./headers.ts";
import { native } from "./native.ts";

/** What a request and a response both have. */
export interface Parts {
  readonly headers: Headers;
  content: Content | undefined;
}

/** The headers and the ways to read a body, which requests and responses share. */
export class LightMessage {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get headers(): Headers {
    return this.#parts.headers;
  }

  get body(): ReadableStream<Uint8Array<ArrayBuffer>> | null {
    return this.#parts.content?.stream ?? null;
  }

  get bodyUsed(): boolean {
    return this.#parts.content?.isUsed ?? false;
  }

  async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return await this.#read();
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return (await this.#read()).buffer;
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(await this.#read());
  }

  async json(): Promise<unknown> {
    return JSON.parse(new TextDecoder().decode(await this.#read()));
  }

  async blob(): Promise<Blob> {
    return await this.#asNative(await this.#read()).blob();
  }

  async formData(): Promise<FormData> {
    return await this.#asNative(await this.#read()).formData();
  }

  #read(): Promise<Uint8Array<ArrayBuffer>> | Uint8Array<ArrayBuffer> {
    return this.#parts.content?.read() ?? new Uint8Array();
  }

  #asNative(bytes: Uint8Array<ArrayBuffer>): Response {
    return new (native().Response)(bytes, { headers: this.#parts.headers });
  }
}

/** A message's own copy of `init`. A body that is text gives the content type, unless `init` has one. */
export function headersOf(init: HeadersInit | undefined, body?: unknown): Headers {
  const headers = new LightHeaders(init);
  if (typeof body === "string" && !headers.has("content-type")) headers.set("content-type", "text/plain;charset=UTF-8");
  return headers as unknown as Headers;
}

/** The parts of a clone. The original gets new content too, since a stream cannot be copied without splitting it. */
export function cloneParts(parts: Parts): Parts {
  const [kept, given] = parts.content?.split() ?? [];
  parts.content = kept;
  return { headers: headersOf(parts.headers), content: given };
}
