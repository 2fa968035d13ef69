// As much of HTTP/1.1 as the Runtime API needs. No runtime's `fetch` will do: each may go through a proxy, two time
// out a poll that is frozen for days, and none can send trailers.
import { concatenated } from "../../../base/bytes.ts";
import { connect } from "./connection.ts";

export type Fields = Readonly<Record<string, string>>;

export interface Reply {
  readonly status: number;
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, string>;
  readonly body: string;
}

/** Writes a body in chunks, and returns the trailers. */
export type Producer = (write: (chunk: Uint8Array) => Promise<void>) => Promise<Fields>;

/** Sends one request on a connection of its own, so that none is ever left over from before a freeze or a snapshot. */
export async function send(
  url: URL,
  { method, headers, body = "" }: { method: string; headers?: Fields; body?: string | Producer },
): Promise<Reply> {
  const connection = await connect(url.hostname.replace(/[[\]]/g, ""), Number(url.port || 80));
  const head = (framing: Fields) =>
    `${method} ${url.pathname} HTTP/1.1\r\n${linesOf({ host: url.host, connection: "close", ...framing, ...headers })}`;
  const write = (...parts: (string | Uint8Array)[]) => connection.write(joined(parts));
  try {
    if (typeof body === "string") {
      const bytes = new TextEncoder().encode(body);
      await write(head({ "content-length": `${bytes.length}` }), bytes);
    } else {
      // The head is not awaited, so that the producer always runs: it learns of a broken connection from `write`.
      const opening = write(head({ "transfer-encoding": "chunked" }));
      opening.catch(() => {});
      const trailers = await body((chunk) =>
        opening.then(() => write(`${chunk.length.toString(16)}\r\n`, chunk, "\r\n"))
      );
      await opening.then(() => write(`0\r\n${linesOf(trailers)}`));
    }
  } catch {
    // The server may have refused the request before reading all of it. If so, its reply says why.
  }
  return replyOf(joined(await connection.received));
}

function linesOf(fields: Fields): string {
  return `${Object.entries(fields).map(([name, value]) => `${name}: ${value}\r\n`).join("")}\r\n`;
}

function joined(parts: (string | Uint8Array)[]): Uint8Array {
  return concatenated(parts.map((part) => typeof part === "string" ? new TextEncoder().encode(part) : part));
}

function replyOf(bytes: Uint8Array): Reply {
  const decoder = new TextDecoder();
  let at = 0;
  const take = (length: number) => {
    if (!(length >= 0 && at + length <= bytes.length)) throw new Error("The Runtime API's reply was cut short");
    return bytes.subarray(at, at += length);
  };
  const line = () => decoder.decode(take(bytes.indexOf(10, at) + 1 - at || -1)).trim();

  const status = Number(line().split(" ")[1]);
  const headers = new Map<string, string>();
  for (let field; (field = line());) {
    const colon = field.indexOf(":");
    headers.set(field.slice(0, colon).toLowerCase(), field.slice(colon + 1).trim());
  }
  const chunks: Uint8Array[] = [];
  if (headers.get("transfer-encoding") === "chunked") {
    for (let size; (size = parseInt(line(), 16)) !== 0; line()) chunks.push(take(size));
  } else chunks.push(take(Number(headers.get("content-length") ?? bytes.length - at)));
  return { status, headers, body: decoder.decode(joined(chunks)) };
}
