// Bindings that need a simulator, such as KV and D1, get the ones that `wrangler dev` uses.
import type { ChildProcess } from "node:child_process";

export interface SimulatorOptions {
  readonly marker: string;
  /** The folder of the project's wrangler, and its configuration's file. */
  readonly wrangler: string;
  readonly config: string;
  /** A folder for what the simulators store. */
  readonly state: string;
  /** The Workers to start in turn, each as its folder and its modules. */
  readonly workers: readonly { folder: string; modules: readonly { type: string; path: string }[] }[];
}

/** Printed when workerd is listening. */
export interface Simulated {
  readonly port: number;
  readonly pid: number;
  readonly spawnedAt: number;
  readonly readyAt: number;
}

/**
 * Runs in a Node process of its own, to which it is sent as text. On each SIGUSR2 it ends the last workerd and starts
 * the next. It opens no remote session, so a binding that is marked `remote` is local too.
 */
export function simulate({ marker, wrangler, config, state, workers }: SimulatorOptions): void {
  const node = Reflect.get(globalThis, "process") as NodeJS.Process;
  const fromWrangler = node.getBuiltinModule("node:module").createRequire(`${wrangler}/package.json`);
  const { Miniflare, Response, convertV4MiniflareOptions = (same: object) => same } = fromWrangler("miniflare");
  const { workerOptions: { modulesRules: _, ...own }, externalWorkers } = fromWrangler(wrangler)
    .unstable_getMiniflareWorkerOptions(config);
  const absent = () => new Response("vernal bench runs no other Worker", { status: 503 });
  const now = () => performance.timeOrigin + performance.now();

  let spawned = undefined as { process: ChildProcess; at: number } | undefined;
  node.getBuiltinModule("node:diagnostics_channel").subscribe("child_process", (message) => {
    spawned = { ...message as { process: ChildProcess }, at: now() };
  });

  let turn = 0;
  let running = undefined as { ready: Promise<URL>; dispose(): Promise<void> } | undefined;
  node.on("SIGUSR2", async () => {
    await running?.dispose();
    const { folder, modules } = workers[turn++ % workers.length];
    const worker = {
      ...own,
      name: "main",
      modulesRoot: folder,
      modules,
      bindings: { ...own.bindings, ...JSON.parse(node.env.VERNAL_BENCH_SECRETS!) },
      serviceBindings: Object.fromEntries(Object.keys(own.serviceBindings ?? {}).map((name) => [name, absent])),
      tails: [],
    };
    running = new Miniflare(convertV4MiniflareOptions({
      host: "127.0.0.1",
      port: 0,
      cf: false,
      defaultPersistRoot: state,
      resourcePersistencePath: state,
      workers: [worker, ...externalWorkers],
    }));
    const port = Number((await running!.ready).port);
    const started: Simulated = { port, pid: spawned!.process.pid!, spawnedAt: spawned!.at, readyAt: now() };
    console.log(marker + JSON.stringify(started));
  });
  setInterval(() => {}, 60_000);
  console.log(marker);
}
