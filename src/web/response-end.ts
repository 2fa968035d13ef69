// Keeps a request's beans open for as long as its response may still use them.
import { type Awaitable, ignore, timer } from "../base/async.ts";
import type { EventScope } from "../context/event-scope.ts";

type Reader = ReadableStreamDefaultReader<Uint8Array<ArrayBuffer>>;
type Read = ReturnType<Reader["read"]>;

/** How much of a body is read ahead, to see whether it is all there. */
const MOST_CHUNKS = 256;
const MOST_BYTES = 1_048_576;

/**
 * Returns a response to send in place of this one, and holds the scope until its body ends, fails or is cancelled, or
 * `gone` says that the client has left. A body that is all there already is sent whole, so it keeps its length.
 */
export async function holdForBody(response: Response, scope: EventScope, gone?: AbortSignal): Promise<Response> {
  const { headers, body } = response;
  if (!body) return response;
  const reader = body.getReader();
  const ahead = headers.has("transfer-encoding") ? { reads: [] } : await readAhead(reader);
  if (!("chunks" in ahead)) return new Response(watched(reader, ahead.reads, scope.hold(), gone), response);
  const { chunks } = ahead;
  return new Response(chunks.length === 1 ? chunks[0] : await new Blob(chunks).arrayBuffer(), response);
}

/** The same stream, with the scope held until it ends, fails or is cancelled. */
export function holdForStream(stream: ReadableStream, scope: EventScope): ReadableStream {
  return watched(stream.getReader(), [], scope.hold(), undefined);
}

/** Reads what comes without waiting. Gives the chunks if that was all, and otherwise the reads that it has made. */
async function readAhead(reader: Reader): Promise<{ chunks: Uint8Array<ArrayBuffer>[] } | { reads: Read[] }> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  const reads: Read[] = [];
  let cancelTimer = ignore;
  const tooLate = new Promise<undefined>((resolve) => cancelTimer = timer(0, () => resolve(undefined)));
  try {
    // A whole body may be one large chunk, so the first does not count.
    for (let bytes = 0; reads.length < MOST_CHUNKS && bytes < MOST_BYTES;) {
      const read = reader.read();
      reads.push(read);
      const result = await Promise.race([read.catch(() => undefined), tooLate]);
      if (!result) break;
      if (result.done) return { chunks };
      if (chunks.push(result.value) > 1) bytes += result.value.length;
    }
    return { reads };
  } finally {
    cancelTimer();
  }
}

/** A stream of what `reads` give and then of the rest, with `onEnd` awaited when that is over for any reason. */
function watched(reader: Reader, reads: Read[], onEnd: () => Awaitable<void>, gone?: AbortSignal): ReadableStream {
  const end = () => {
    gone?.removeEventListener("abort", cancel);
    return onEnd();
  };
  const cancel = async (reason?: unknown) => {
    await reader.cancel(reason).catch(ignore);
    await end();
  };
  if (gone?.aborted) cancel();
  else gone?.addEventListener("abort", cancel);
  return new ReadableStream({
    cancel,
    async pull(controller) {
      try {
        const { done, value } = await (reads.shift() ?? reader.read());
        if (!done) return controller.enqueue(value);
      } catch (error) {
        await end();
        throw error;
      }
      await end();
      controller.close();
    },
  }, { highWaterMark: 0 });
}
