import { readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Marker } from "../deploy/folder.ts";
import type { Installed } from "../runtimes.ts";
import { Child, now } from "./child.ts";
import { probe, type Probed, type ProbeOptions, type ProbeReady } from "./probe.ts";
import { serveDeployable, serveEntry } from "./workerd.ts";

/** One start of one process. Its parts add up to its total. */
export interface Sample {
  readonly total: number;
  readonly parts: Readonly<Record<string, number>>;
  readonly memory: number | undefined;
  /** What was seen inside, and how long after the spawn the run began. */
  readonly inside?: Probed & { readonly offset: number };
}

/** One way to start the application. */
export interface Subject {
  readonly runtime: Installed;
  readonly start: "cold" | "restored";
  sample(tracksUse?: boolean): Promise<Sample>;
}

export interface Setup {
  readonly entry: string;
  /** If the entry is the `index.js` of a deployable, what its build says of it. */
  readonly deployable: Marker | undefined;
  readonly cwd: string;
  /** A folder for scratch files. */
  readonly folder: string;
  /** The path to request. If none is given it is `/`, and any answer short of a server error will do. */
  readonly path: string | undefined;
  readonly timeout: number;
  readonly args: readonly string[];
}

const MARKER = "@vernal-bench ";
const LOOPBACK = { SERVER_ADDRESS: "127.0.0.1", NO_COLOR: "1" };

/** Deno, Bun or Node, measured from inside by the probe. */
export function probedSubject(runtime: Installed, setup: Setup): Subject {
  const { entry, deployable, folder, path = "/" } = setup;
  const exportsHandler = deployable?.exports.some((name) => name === "default" || name === "handler") ??
    /export\s+(default|const\s+handler)\b|\bas\s+(default|handler)\b/.test(readFileSync(entry, "utf8"));
  const scripts = [false, true].map((tracksUse) => {
    const options: ProbeOptions = {
      marker: MARKER,
      path,
      tracksUse,
      handler: exportsHandler ? pathToFileURL(entry).href : undefined,
    };
    const script = join(folder, `probe-${tracksUse}.mjs`);
    writeFileSync(script, `await (${probe})(${JSON.stringify(options)}, (url) => import(url));`);
    return script;
  });
  const argsFor = (script: string) => {
    const preload = runtime.name === "node" ? ["--import", pathToFileURL(script).href] : ["--preload", script];
    const node = deployable?.target === "lambda" ? ["--expose-gc"] : []; // As Lambda starts it.
    const before = { deno: ["run", "-A", "--quiet"], bun: ["--no-env-file"], node }[runtime.name as string] ?? [];
    return [...before, ...exportsHandler ? [script] : [...preload, entry], ...setup.args];
  };
  return {
    runtime,
    start: "cold",
    sample: (tracksUse = false) =>
      withChild(runtime, argsFor(scripts[+tracksUse]), { ...setup, env: { SERVER_PORT: "0" } }, async (child) => {
        const { port, answer: own }: ProbeReady = JSON.parse(await child.line(MARKER));
        const answer = own ?? (port ? await firstResponse(child, +port, path) : undefined);
        if (answer) checkStatus(child, answer.status, setup);
        else if (setup.path || exportsHandler) {
          throw child.failure("has no server and exports no handler to send a request to");
        }
        const peak = child.peakMemory();
        child.signal("SIGUSR2");
        const probed: Probed = JSON.parse(await child.line(MARKER));
        const inside = { ...probed, offset: probed.runAt - child.spawnedAt };
        return { ...partsOf(probed, child.spawnedAt, answer?.at), memory: peak ?? probed.memory, inside };
      }),
  };
}

function partsOf(
  { probeAt, importedAt = Infinity, runAt, readyAt, steps }: Probed,
  spawnedAt: number,
  answeredAt?: number,
): Pick<Sample, "total" | "parts"> {
  const parts: Record<string, number> = {
    "runtime start": probeAt - spawnedAt,
    imports: Math.min(runAt, importedAt) - probeAt,
  };
  const sum = () => Object.values(parts).reduce((a, b) => a + b);
  // A phase lasts until the next begins, so that no time falls between two.
  const phases = steps.filter(({ kind, parent }) => kind === "phase" && parent < 0);
  phases.forEach(({ name, start }, index) =>
    parts[name] = (phases[index + 1]?.start ?? readyAt - runAt) - (index ? start : 0)
  );
  if (answeredAt) parts["first request"] = answeredAt - spawnedAt - sum();
  return { total: sum(), parts };
}

/** A Node startup snapshot, which cannot take a probe, measured from outside. */
export function restoredSubject(runtime: Installed, blob: string, setup: Setup): Subject {
  return {
    runtime,
    start: "restored",
    async sample() {
      const port = await freePort();
      const args = ["--snapshot-blob", blob, "--", ...setup.args];
      return withChild(runtime, args, { ...setup, env: { SERVER_PORT: `${port}` } }, async (child) => {
        let hasExited = false;
        child.exited.then(() => hasExited = true);
        const poll = async (): Promise<Sample | undefined> => {
          // Knocking too often would slow the process down. It usually prints as it starts to listen.
          for (; !hasExited; await child.nextOutput(10)) {
            const readyAt = now();
            const status = await child.request(port, setup.path ?? "/").catch((error) =>
              error.code === "ECONNREFUSED" ? 0 : Promise.reject(error)
            );
            if (status) return outsideSample(child, { name: "restore", readyAt, status, at: now() }, setup);
          }
        };
        return await child.expect("answer", poll().then((sample) => sample ?? new Promise<never>(() => {})));
      });
    },
  };
}

/** workerd, whose clocks cannot be trusted from inside. */
export async function workerdSubject(runtime: Installed, setup: Setup): Promise<Subject> {
  const { entry, deployable, folder } = setup;
  const args = deployable ? serveDeployable(dirname(entry), folder) : await serveEntry(entry, folder, runtime.version);
  return {
    runtime,
    start: "cold",
    sample: () =>
      withChild(runtime, args, { ...setup, env: {} }, async (child) => {
        const port = Number(/"port":(\d+)/.exec(await child.line('{"event":"listen"'))![1]);
        const readyAt = now();
        return outsideSample(child, {
          name: "runtime start and imports",
          readyAt,
          ...await firstResponse(child, port, setup.path ?? "/"),
        }, setup);
      }),
  };
}

function outsideSample(
  child: Child,
  { name, readyAt, status, at }: { name: string; readyAt: number; status: number; at: number },
  setup: Setup,
): Sample {
  checkStatus(child, status, setup);
  const parts = { [name]: readyAt - child.spawnedAt, "first request": at - readyAt };
  return { total: at - child.spawnedAt, parts, memory: child.peakMemory() };
}

async function withChild(
  { name, path }: Installed,
  args: string[],
  { cwd, timeout, env }: Setup & { env: Record<string, string> },
  measure: (child: Child) => Promise<Sample>,
): Promise<Sample> {
  const child = new Child(path, args, { label: name, cwd, timeout, env: { ...LOOPBACK, ...env } });
  try {
    return await measure(child);
  } finally {
    await child.stop();
  }
}

async function firstResponse(child: Child, port: number, path: string): Promise<{ status: number; at: number }> {
  return { status: await child.expect(`answer ${path}`, child.request(port, path)), at: now() };
}

function checkStatus(child: Child, status: number, { path }: Setup): void {
  if (status >= (path ? 400 : 500)) throw child.failure(`answered ${path ?? "/"} with status ${status}`);
}

function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
