// WebSocket frames as RFC 6455 has them, from a server's side and with no extensions.

export const OPCODES = { continuation: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 } as const;

/** The most that a message may hold, as on Bun. */
const LARGEST_MESSAGE = 16_777_216;
const LARGEST_CONTROL = 125;

/** A whole message, or a control frame. */
export interface Message {
  readonly opcode: number;
  readonly payload: Uint8Array;
}

interface Header {
  readonly isLast: boolean;
  readonly opcode: number;
  readonly length: number;
  readonly mask: Uint8Array;
}

/** A client broke the rules. `closeCode` tells it which. */
export class ProtocolError extends Error {
  readonly closeCode: number;

  constructor(message: string, closeCode = 1002) {
    super(message);
    this.closeCode = closeCode;
  }
}

/** What goes before the payload of a server's frame. */
export function headerFor(opcode: number, length: number): Uint8Array {
  const extra = length < 126 ? 0 : length < 65_536 ? 2 : 8;
  const header = new DataView(new ArrayBuffer(2 + extra));
  header.setUint8(0, 0x80 | opcode);
  header.setUint8(1, extra === 0 ? length : extra === 2 ? 126 : 127);
  if (extra === 2) header.setUint16(2, length);
  if (extra === 8) header.setBigUint64(2, BigInt(length));
  return new Uint8Array(header.buffer);
}

/** Bytes that are added to at the end and taken from the start. It doubles, so many small pieces cost no more than one. */
class Bytes {
  #store = new Uint8Array(0);
  #start = 0;
  #end = 0;

  get all(): Uint8Array {
    return this.#store.subarray(this.#start, this.#end);
  }

  add(bytes: Uint8Array): void {
    if (this.#end + bytes.length > this.#store.length) {
      const kept = this.all;
      this.#store = new Uint8Array(kept.length * 2 + bytes.length);
      this.#store.set(kept);
      [this.#start, this.#end] = [0, kept.length];
    }
    this.#store.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  take(length: number): Uint8Array {
    const taken = this.all.subarray(0, length);
    this.#start += length;
    if (this.#start === this.#end) [this.#store, this.#start, this.#end] = [new Uint8Array(0), 0, 0];
    return taken;
  }
}

/** Makes messages of a client's bytes, however they are split into chunks and frames. */
export class MessageReader {
  readonly #unread = new Bytes();
  readonly #fragments = new Bytes();
  /** Of the frame whose payload is awaited. */
  #header: Header | undefined;
  /** Of the message whose further fragments are awaited. */
  #opcode: number | undefined;

  /** The messages that this chunk completes. Throws a `ProtocolError` at the first fault. */
  *read(chunk: Uint8Array): Generator<Message> {
    this.#unread.add(chunk);
    while ((this.#header ??= this.#readHeader()) && this.#unread.all.length >= this.#header.length) {
      const { isLast, opcode, length, mask } = this.#header;
      const payload = this.#unread.take(length);
      for (let index = 0; index < length; index++) payload[index] ^= mask[index & 3];
      this.#header = undefined;
      if (isLast && opcode !== OPCODES.continuation) {
        yield { opcode, payload };
        continue;
      }
      const first = this.#opcode ?? opcode;
      this.#opcode = isLast ? undefined : first;
      this.#fragments.add(payload);
      if (isLast) yield { opcode: first, payload: this.#fragments.take(this.#fragments.all.length) };
    }
  }

  #readHeader(): Header | undefined {
    const bytes = this.#unread.all;
    if (bytes.length < 2) return undefined;
    const [isLast, opcode, short] = [bytes[0] >= 0x80, bytes[0] & 0x0f, bytes[1] & 0x7f];
    if (bytes[0] & 0x70) throw new ProtocolError("A frame uses an extension that was not agreed");
    if (bytes[1] < 0x80) throw new ProtocolError("A client's frame is not masked");
    const maskAt = short < 126 ? 2 : short === 126 ? 4 : 10;
    if (bytes.length < maskAt + 4) return undefined;
    const length = short < 126 ? short : bytes.subarray(2, maskAt).reduce((total, byte) => total * 256 + byte, 0);
    const header = { isLast, opcode, length, mask: this.#unread.take(maskAt + 4).slice(maskAt) };
    this.#check(header);
    return header;
  }

  #check({ isLast, opcode, length }: Header): void {
    if (!Object.values<number>(OPCODES).includes(opcode)) throw new ProtocolError(`There is no opcode ${opcode}`);
    if (opcode >= OPCODES.close) {
      if (!isLast || length > LARGEST_CONTROL) throw new ProtocolError("A control frame is split, or too long");
    } else if ((opcode === OPCODES.continuation) !== (this.#opcode !== undefined)) {
      throw new ProtocolError("The fragments of a message are out of order");
    } else if (this.#fragments.all.length + length > LARGEST_MESSAGE) {
      throw new ProtocolError(`A message is larger than ${LARGEST_MESSAGE} bytes`, 1009);
    }
  }
}

/** Throws a `ProtocolError` unless the bytes are UTF-8. */
export function textOf(payload: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(payload);
  } catch {
    throw new ProtocolError("A text is not UTF-8", 1007);
  }
}

/** Whether a code may be sent in a closing frame. */
export function isCloseCode(code: number): boolean {
  return (code >= 1000 && code <= 1014 && ![1004, 1005, 1006].includes(code)) || (code >= 3000 && code <= 4999);
}
