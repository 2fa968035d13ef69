import { Buffer } from "node:buffer";
import { connect } from "node:net";
import { connect as connectTls } from "node:tls";

/** A raw connection to this machine, with what it has received and a promise of its end. `tls` makes it secure. */
export function connection(place, { tls, send } = {}) {
  const target = typeof place === "object" ? place : { host: "127.0.0.1", port: Number(place) };
  const socket = tls ? connectTls({ ...target, servername: "localhost", ...tls }) : connect(target);
  const chunks = [];
  socket.on("error", () => {}).on("data", (chunk) => chunks.push(chunk));
  if (send) socket.write(send);
  return {
    socket,
    received: () => Buffer.concat(chunks),
    closed: new Promise((resolve) => socket.on("close", resolve)),
    [Symbol.dispose]: () => socket.destroy(),
  };
}

/** All that comes back for one GET, which is nothing if the connection is refused. */
export async function rawGet(place, { path = "/", headers = "", tls } = {}) {
  const client = connection(place, {
    tls,
    send: `GET ${path} HTTP/1.1\r\nHost: a\r\n${headers}Connection: close\r\n\r\n`,
  });
  await client.closed;
  return `${client.received()}`;
}

/** The key is RFC 6455's own example. */
export function handshake(path) {
  return `GET ${path} HTTP/1.1\r\nHost: a\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n` +
    "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n\r\n";
}

/** A short frame as a client sends it. `first` is its first byte: 0x81 for a whole text. */
export function frame(first, payload) {
  const mask = [1, 2, 3, 4];
  const masked = Buffer.from(payload).map((byte, index) => byte ^ mask[index % 4]);
  return Buffer.from([first, 0x80 | masked.length, ...mask, ...masked]);
}
