import { globals } from "../../../host/globals.ts";

/** A TCP connection that is used for one exchange. */
export interface Connection {
  /** Resolves when the system has taken all the bytes. */
  write(bytes: Uint8Array): Promise<void>;
  /** All that the other side sent, once it has closed the connection or broken it. */
  readonly received: Promise<Uint8Array[]>;
}

interface DenoSockets {
  connect(address: { hostname: string; port: number }): Promise<{
    read(into: Uint8Array): Promise<number | null>;
    write(bytes: Uint8Array): Promise<number>;
    setNoDelay(): void;
    close(): void;
  }>;
}

/** Deno has sockets of its own, which spare it from loading its Node layer. */
export function connect(hostname: string, port: number): Promise<Connection> {
  const deno = globals.Deno as DenoSockets | undefined;
  return deno ? connectOnDeno(deno, hostname, port) : connectOnNode(hostname, port);
}

async function connectOnDeno(deno: DenoSockets, hostname: string, port: number): Promise<Connection> {
  const socket = await deno.connect({ hostname, port });
  socket.setNoDelay();
  const receive = async () => {
    const [chunks, buffer] = [[] as Uint8Array[], new Uint8Array(65_536)];
    for (let length; (length = await socket.read(buffer).catch(() => null)) !== null;) {
      chunks.push(buffer.slice(0, length));
    }
    socket.close();
    return chunks;
  };
  return {
    received: receive(),
    async write(bytes) {
      for (let at = 0; at < bytes.length;) at += await socket.write(bytes.subarray(at));
    },
  };
}

async function connectOnNode(host: string, port: number): Promise<Connection> {
  const socket = globals.process.getBuiltinModule("node:net").connect({ host, port, noDelay: true });
  const chunks: Uint8Array[] = [];
  socket.on("data", (chunk: Uint8Array) => chunks.push(chunk));
  const received = new Promise<Uint8Array[]>((resolve) => socket.on("close", () => resolve(chunks)));
  await new Promise((resolve, reject) => socket.on("connect", resolve).on("error", reject));
  return {
    received,
    write: (bytes) =>
      new Promise((resolve, reject) => {
        socket.write(bytes, (error) => error ? reject(error) : resolve());
      }),
  };
}
