import type { EventEmitter } from "node:events";
import type { Duplex } from "node:stream";
import type { OpenSocket } from "../traffic.ts";
import { headerFor, isCloseCode, type Message, MessageReader, OPCODES, ProtocolError, textOf } from "./frames.ts";

const OPEN = 1;
const CLOSING = 2;
const CLOSED = 3;

/** A client that is silent for this many milliseconds is pinged. If it then stays silent as long, it has gone. */
const PATIENCE = 30_000;
/** With more bytes than this waiting for a client, it is not listened to: its messages would only add answers. */
const LARGEST_BACKLOG = 16_777_216;
const LONGEST_REASON = 123;

/** The server's end of a WebSocket on Node, and Hono's `ws.raw`. Its events are `message`, `pong`, `error` and `close`. */
export class NodeWebSocket implements OpenSocket {
  readonly protocol: string;
  readonly closed: Promise<void>;
  readyState: number = OPEN;
  readonly #socket: Duplex;
  readonly #events: EventEmitter;
  /** Gone once the client has nothing more to say. */
  #reader: MessageReader | undefined = new MessageReader();
  /** What the client gave for closing. 1006 is that it gave nothing. */
  #farewell = { code: 1006, reason: "" };
  #silences = 0;

  constructor(socket: Duplex, protocol: string, events: EventEmitter) {
    this.#socket = socket;
    this.#events = events;
    this.protocol = protocol;
    const heartbeat = setInterval(() => this.#checkAlive(), PATIENCE);
    this.closed = new Promise((resolve) =>
      socket.once("close", () => {
        clearInterval(heartbeat);
        this.readyState = CLOSED;
        resolve();
        events.emit("close", this.#farewell.code, this.#farewell.reason);
      })
    );
    socket.on("end", () => this.#hangUp()).on("drain", () => socket.isPaused() && socket.resume());
    // The adapter adds its listeners a few promises later, and the first message may be here already.
    setTimeout(() => socket.on("data", (chunk) => this.#receive(chunk)));
  }

  /** How many bytes are waiting to be sent. */
  get bufferedAmount(): number {
    return this.#socket.writableLength;
  }

  on(event: string, listener: (...args: unknown[]) => void): this {
    this.#events.on(event, listener);
    return this;
  }

  off(event: string, listener: (...args: unknown[]) => void): this {
    this.#events.off(event, listener);
    return this;
  }

  send(data: string | ArrayBuffer | ArrayBufferView): void {
    if (typeof data === "string") return this.#write(OPCODES.text, new TextEncoder().encode(data));
    const { buffer, byteOffset, byteLength } = ArrayBuffer.isView(data) ? data : new Uint8Array(data);
    // A copy, since the caller may use its bytes again before they have gone out.
    this.#write(OPCODES.binary, new Uint8Array(buffer, byteOffset, byteLength).slice());
  }

  ping(): void {
    this.#write(OPCODES.ping, new Uint8Array(0));
  }

  close(code = 1000, reason = ""): void {
    const text = new TextEncoder().encode(reason);
    if (!isCloseCode(code)) throw new RangeError(`A WebSocket cannot be closed with the code ${code}`);
    if (text.length > LONGEST_REASON) throw new RangeError(`A reason may have at most ${LONGEST_REASON} bytes`);
    this.#write(OPCODES.close, Uint8Array.of(code >> 8, code & 0xff, ...text));
    if (this.readyState === OPEN) this.readyState = CLOSING;
  }

  terminate(): void {
    this.#socket.destroy();
  }

  #write(opcode: number, payload: Uint8Array): void {
    if (this.readyState !== OPEN) return;
    this.#socket.cork();
    this.#socket.write(headerFor(opcode, payload.length));
    this.#socket.write(payload);
    this.#socket.uncork();
  }

  #receive(chunk: Uint8Array): void {
    if (this.readyState === OPEN) this.#silences = 0;
    try {
      for (const message of this.#reader?.read(chunk) ?? []) {
        this.#handle(message);
        if (!this.#reader) break;
      }
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      this.close(error.closeCode, error.message);
      this.#hangUp();
      if (this.#events.listenerCount("error")) this.#events.emit("error", error);
    }
    if (this.bufferedAmount > LARGEST_BACKLOG) this.#socket.pause();
  }

  #handle({ opcode, payload }: Message): void {
    if (opcode === OPCODES.text) this.#events.emit("message", textOf(payload), false);
    else if (opcode === OPCODES.binary) this.#events.emit("message", payload, true);
    else if (opcode === OPCODES.pong) this.#events.emit("pong", payload);
    else if (opcode === OPCODES.close) this.#answerClose(payload);
    // A client that pings and never reads must not fill the memory with answers.
    else if (!this.#socket.writableNeedDrain) this.#write(OPCODES.pong, payload);
  }

  #answerClose(payload: Uint8Array): void {
    const code = payload.length ? payload[0] * 256 + payload[1] : 1005;
    if (payload.length && !isCloseCode(code)) throw new ProtocolError("A closing frame has no valid code");
    this.#farewell = { code, reason: textOf(payload.subarray(2)) };
    this.#write(OPCODES.close, payload);
    this.#hangUp();
  }

  #hangUp(): void {
    this.#reader = undefined;
    if (this.readyState === OPEN) this.readyState = CLOSING;
    this.#socket.end(() => this.terminate());
  }

  #checkAlive(): void {
    if (++this.#silences > 2) this.terminate();
    else if (this.#silences === 2) this.ping();
  }
}
