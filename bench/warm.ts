// Warm requests a second, a deployable's against plain Hono's in one bundle, through each runtime's real server on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import type { Installed } from "../src/cli/runtimes.ts";
import { buildDeployable, bundle, ownFiles } from "./bundles.ts";
import { runs } from "./cold-starts.ts";
import { EXPECTED_BODY } from "./reference-app.ts";
import { median, printTable, runtimes, scratch, target, uncached } from "./support.ts";

const [PAIRS, BURSTS, REQUESTS, CONNECTIONS] = [runs(7), 30, 2000, 32];

// A router looks the first path up, and has to take the second apart.
const PATHS = ["/", "/items/42"];
const ITEMS = `.get("/items/:id", (c) => c.req.param("id") && c.json(${EXPECTED_BODY}))`;

const cwd = scratch("warm", {
  ...ownFiles(),
  "serve-hand.ts": `import app from "./hand.ts";
app${ITEMS};
const options = { port: 0, hostname: "127.0.0.1" };
if (globalThis.Deno) Deno.serve({ ...options, onListen: ({ port }) => console.log(String(port)) }, app.fetch);
else if (globalThis.Bun) console.log(String(Bun.serve({ ...options, fetch: app.fetch }).port));
else (await import("@hono/node-server")).serve({ ...options, fetch: app.fetch }, ({ port }) => console.log(String(port)));`,
  "serve-vernal.ts": `import { routes } from "vernal/web";
import app from "./vernal.manifest.ts";
const sources = [routes({ name: "items", mount: (app) => app${ITEMS} })];
const { environment } = await app.main({ sources, args: ["--server.port=0", "--server.address=127.0.0.1"] });
console.log(environment.get("local.server.port"));`,
});
bundle(cwd, "serve-hand");
for (const { name } of runtimes()) buildDeployable(cwd, { target: name, entry: "serve-vernal.ts", out: name });

/** Raw sockets, so that the client is quicker than the server that it measures. */
async function rate(port: number, path: string): Promise<number> {
  const request = `GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`;
  const began = performance.now();
  let sent = 0;
  await Promise.all(Array.from({ length: CONNECTIONS }, () => {
    const socket = connect(port, "127.0.0.1").setEncoding("latin1").setTimeout(
      10_000,
      () => socket.destroy(new Error("No answer")),
    );
    const next = () => sent++ < REQUESTS ? socket.write(request) : socket.destroy();
    socket.on("data", (text: string) => text.includes(EXPECTED_BODY) && next());
    next();
    return once(socket, "close");
  }));
  return REQUESTS / (performance.now() - began) * 1000;
}

async function serve(runtime: Installed, script: string, path: string): Promise<Disposable & { port: number }> {
  const { args, env } = uncached(runtime);
  const server = spawn(runtime.path, [...args, script], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: 120_000,
  });
  const port = Number(await once(server.stdout, "data", { signal: AbortSignal.timeout(10_000) }));
  for (let burst = 0; burst < 10; burst++) await rate(port, path);
  return { port, [Symbol.dispose]: () => void server.kill("SIGKILL") };
}

// Short bursts in turn, so that both meet the same machine; and several pairs, since one process can be luckier with
// its compiler than the next.
const rows: [string, number, number, number][] = [];
for (const [runtime, path] of runtimes().flatMap((runtime) => PATHS.map((path) => [runtime, path] as const))) {
  const [hand, vernal]: number[][] = [[], []];
  for (let pair = 0; pair < PAIRS; pair++) {
    using plain = await serve(runtime, "serve-hand.mjs", path);
    using ours = await serve(runtime, `${runtime.name}/index.js`, path);
    for (let burst = 0; burst < BURSTS; burst++) {
      hand.push(await rate(plain.port, path));
      vernal.push(await rate(ours.port, path));
    }
  }
  const share = median(vernal.map((value, index) => value / hand[index] * 100));
  rows.push([`${runtime.name} ${path}`, median(hand) / 1000, median(vernal) / 1000, share]);
}
printTable("Thousands of requests a second", [["", "plain Hono", "Vernal", "median ratio, %"], ...rows]);
for (const [name, , , share] of rows) {
  target(share >= 97, `${name}: ${share.toFixed(1)}% of plain Hono's rate (at least 97%)`);
}
