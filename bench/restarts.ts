// Restarts a server by SIGTERM while it is busy over TLS, and counts what each stop loses or leaves open.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:https";
import { createInterface } from "node:readline";
import type { Installed } from "../src/cli/runtimes.ts";
import { certificate } from "../tests/support/certificates.ts";
import { connection, frame, handshake } from "../tests/support/sockets.ts";
import { median, printTable, runtimes, scratch, target, uncached } from "./support.ts";

const [RESTARTS, CLIENTS, SOCKETS, ANSWERS_BEFORE_STOP, MOST_REQUESTS] = [20, 64, 8, 500, 50_000];
/** 1001, as a closing frame has it. */
const GOING_AWAY = Uint8Array.of(0x03, 0xe9);

const { cert, key } = certificate();
const cwd = scratch("restarts", {
  "cert.pem": cert,
  "key.pem": key,
  "application.properties": `server.address=127.0.0.1
server.ssl.certificate=cert.pem
server.ssl.certificate-private-key=key.pem
vernal.main.banner-mode=off
logging.level.root=warn`,
  "server.ts": `import { bean, main } from "vernal";
import { perRequest, routes } from "vernal/web";
const helper = globalThis.Deno ? "hono4/deno" : globalThis.Bun ? "hono4/bun" : "@hono/node-server";
const { upgradeWebSocket } = await import(helper);

const db = bean({
  name: "db",
  create(_, { onClose }) {
    const db = { isOpen: true, accepted: 0, openBeans: 0 };
    onClose(() => (db.isOpen = false, console.log(JSON.stringify(db))));
    return db;
  },
});
const tx = bean({
  name: "tx",
  scope: "request",
  needs: { db },
  create: ({ db }, { onClose }) => (db.openBeans++, onClose(() => db.openBeans--)),
});
const api = routes({
  name: "api",
  needs: { db, tx: perRequest(tx) },
  mount(app, { db, tx }) {
    app.get("/socket", upgradeWebSocket(async (c) => (await tx(c), {})));
    app.post("/work", async (c) => {
      db.accepted++;
      await tx(c);
      await new Promise((resolve) => setTimeout(resolve, 5));
      return c.text(db.isOpen ? await c.req.text() : "too late");
    });
  },
});
console.log((await main({ sources: [api] })).environment.get("local.server.port"));`,
});

/** The answer, or `undefined` if the connection failed. */
function post(port: number, agent: Agent, body: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    request({ host: "127.0.0.1", port, path: "/work", method: "POST", agent }, (response) => {
      let text = "";
      response.on("data", (chunk) => text += chunk).on("close", () => resolve(text));
    }).on("error", () => resolve(undefined)).end(body);
  });
}

async function openSocket(port: number): Promise<{ isClosedProperly: Promise<boolean> }> {
  const { socket, received, closed } = connection(port, { tls: { ca: cert }, send: handshake("/socket") });
  await once(socket, "data");
  const wasDismissed = () => received().includes(GOING_AWAY);
  socket.on("data", () => wasDismissed() && socket.end(frame(0x88, GOING_AWAY)));
  return { isClosedProperly: closed.then(wasDismissed) };
}

interface Life {
  port: number;
  answered: number;
  lost: number;
  openBeans: number;
  cutSockets: number;
  failedExits: number;
  stopTime: number;
}

/** One process, from its start to its end. Each client goes on until it is turned away. */
async function live(runtime: Installed, wanted: number): Promise<Life> {
  const { args, env } = uncached(runtime);
  const server = spawn(runtime.path, [...args, "server.ts", `--server.port=${wanted}`], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: 60_000,
    killSignal: "SIGKILL",
  });
  const exited = once(server, "close");
  const lines: string[] = [];
  const output = createInterface(server.stdout).on("line", (line) => lines.push(line));
  const port = Number(await once(output, "line", { signal: AbortSignal.timeout(30_000) }));
  const sockets = await Promise.all(Array.from({ length: SOCKETS }, () => openSocket(port)));

  let [sent, answered, stoppedAt] = [0, 0, 0];
  await Promise.all(Array.from({ length: CLIENTS }, async () => {
    const agent = new Agent({ keepAlive: true, ca: cert });
    while (sent < MOST_REQUESTS) {
      const body = `request ${sent++}`;
      if (await post(port, agent, body) !== body) break;
      if (++answered !== ANSWERS_BEFORE_STOP) continue;
      stoppedAt = performance.now();
      server.kill("SIGTERM");
    }
    agent.destroy();
  }));
  const [code] = await exited;
  const stopTime = performance.now() - stoppedAt;
  const { accepted, openBeans } = JSON.parse(lines.at(-1)!);
  const cutSockets = (await Promise.all(sockets.map((each) => each.isClosedProperly))).filter((is) => !is).length;
  return {
    port,
    answered,
    lost: accepted - answered,
    openBeans,
    cutSockets,
    failedExits: code === 0 ? 0 : 1,
    stopTime,
  };
}

const rows: (string | number)[][] = [];
const verdicts: [boolean, string][] = [];
for (const runtime of runtimes()) {
  const lives: Life[] = [];
  // Each takes the port that the last has left.
  while (lives.length < RESTARTS) lives.push(await live(runtime, lives.at(-1)?.port ?? 0));
  const [answered, ...faults] = (["answered", "lost", "openBeans", "cutSockets", "failedExits"] as const)
    .map((field) => lives.reduce((total, life) => total + life[field], 0));
  rows.push([runtime.name, ...[answered, ...faults].map(String), median(lives.map(({ stopTime }) => stopTime))]);
  verdicts.push([faults.every((count) => count === 0), `${runtime.name}: nothing lost or left open`]);
}
printTable(`${RESTARTS} restarts under ${CLIENTS} keep-alive clients and ${SOCKETS} WebSockets, over TLS`, [
  ["", "answered", "accepted and lost", "beans left open", "sockets cut", "failed exits", "median stop, ms"],
  ...rows,
]);
for (const verdict of verdicts) target(...verdict);
