import { concatenated } from "../../../base/bytes.ts";
import { globals } from "../../../host/globals.ts";
import { lazyStream } from "./lazy-stream.ts";

type Bytes = Uint8Array<ArrayBuffer>;
type Stream = ReadableStream<Bytes>;

/** The content behind each stream that `Content.stream` has given out before making it. */
const owners = new WeakMap<object, Content>();

/**
 * What a body holds: text or bytes, until someone needs a stream of them. From then on the stream knows whether it has
 * been read. Responses that were given the same stream share one of these.
 */
export class Content {
  #source: string | Bytes | Stream;
  #wasRead = false;
  #lazyStream: Stream | undefined;

  constructor(source: string | Bytes | Stream) {
    this.#source = source;
  }

  /** The content for text, bytes or an unread stream. Other kinds of body are for Node's classes to convert. */
  static of(body: unknown): Content | undefined {
    if (typeof body === "string") return new Content(body);
    const content = owners.get(body as object) ?? Content.#ofObject(body);
    return content?.isUsable ? content : undefined;
  }

  static #ofObject(body: unknown): Content | undefined {
    if (body instanceof ArrayBuffer) return new Content(new Uint8Array(body.slice(0)));
    if (body instanceof Uint8Array && body.buffer instanceof ArrayBuffer) return new Content(new Uint8Array(body));
    return body instanceof ReadableStream ? new Content(body) : undefined;
  }

  /** The text, the bytes or the stream, for Node's classes. */
  get source(): string | Bytes | Stream {
    return this.#source;
  }

  /** What `body` gives. Hono passes it from one response to the next, and that alone does not make a stream. */
  get stream(): Stream {
    if (this.#lazyStream) return this.#lazyStream;
    if (isStream(this.#source)) return this.#source;
    this.#lazyStream = lazyStream(() => this.#realStream());
    owners.set(this.#lazyStream, this);
    return this.#lazyStream;
  }

  get isUsed(): boolean {
    if (!isStream(this.#source)) return this.#wasRead;
    return globals.process.getBuiltinModule("node:stream").Readable.isDisturbed(this.#source as never);
  }

  get isUsable(): boolean {
    return !this.isUsed && !(isStream(this.#source) && this.#source.locked);
  }

  /** Notes that Node's classes have taken the `source`. */
  markUsed(): void {
    this.#wasRead = true;
  }

  /** Reads all of it, once. The bytes are the caller's own. */
  read(): Promise<Bytes> {
    if (!this.isUsable) throw new TypeError("Body is unusable: Body has already been read");
    if (isStream(this.#source)) return readAll(this.#source);
    this.#wasRead = true;
    return Promise.resolve(bytesOf(this.#source));
  }

  /** Two contents with the same bytes, in place of this one. */
  split(): Content[] {
    if (!this.isUsable) throw new TypeError("Body is unusable: Body has already been read");
    if (!isStream(this.#source) && !this.#lazyStream) return [this, new Content(this.#source)];
    return this.#realStream().tee().map((branch) => new Content(branch));
  }

  #realStream(): Stream {
    if (isStream(this.#source)) return this.#source;
    const bytes = bytesOf(this.#source);
    const stream = new ReadableStream({
      type: "bytes",
      start(controller) {
        if (bytes.length) controller.enqueue(bytes);
        controller.close();
      },
    });
    if (this.#wasRead) stream.getReader().read();
    return this.#source = stream;
  }
}

/** Asks in a way that does not load web streams. */
function isStream(source: string | Bytes | Stream): source is Stream {
  return typeof source !== "string" && !(source instanceof Uint8Array);
}

function bytesOf(source: string | Bytes): Bytes {
  return typeof source === "string" ? new TextEncoder().encode(source) : source.slice();
}

async function readAll(stream: Stream): Promise<Bytes> {
  const reader = stream.getReader();
  const chunks: Bytes[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    if (!(next.value instanceof Uint8Array)) throw new TypeError("Received non-Uint8Array chunk");
    chunks.push(next.value);
  }
  return concatenated(chunks);
}
