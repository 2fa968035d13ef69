import { readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Marker } from "../deploy/folder.ts";
import type { Installed } from "../runtimes.ts";
import { Child, type ChildOptions, now } from "./child.ts";
import { probe, type Probed, type ProbeOptions, type ProbeReady } from "./probe.ts";
import { profilerFlags, readProfile, type Tick } from "./profile.ts";

/** One start of one process. Its parts add up to its total. */
export interface Sample {
  readonly total: number;
  readonly parts: Readonly<Record<string, number>>;
  readonly memory: number | undefined;
  /** What was seen inside, and how long after the spawn the run began. */
  readonly inside?: Probed & { readonly offset: number };
  readonly ticks?: readonly Tick[];
  /** How much longer a Worker took to listen than an empty one. */
  readonly globalScope?: number;
}

/** What a start that is not timed is to find out. */
export type Inquiry = Pick<ProbeOptions, "tracksUse" | "profiles" | "rehearsal"> & {
  /** A copy of the entry to start in its place. */
  readonly copy?: string;
};

/** One way to start the application. */
export interface Subject {
  readonly runtime: Installed;
  readonly start: "cold" | "restored";
  sample(inquiry?: Inquiry): Promise<Sample>;
  /** Ends what it keeps running between samples. */
  close?(): Promise<void>;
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

export const MARKER = "@vernal-bench ";
const LOOPBACK = { SERVER_ADDRESS: "127.0.0.1", NO_COLOR: "1" };

/** Deno, Bun or Node, measured from inside by the probe. */
export function probedSubject(runtime: Installed, setup: Setup): Subject {
  const { entry, deployable, folder, path = "/" } = setup;
  const exportsHandler = deployable?.exports.some((name) => name === "default" || name === "handler") ??
    /export\s+(default|const\s+handler)\b|\bas\s+(default|handler)\b/.test(readFileSync(entry, "utf8"));
  const profile = `${runtime.name}.cpuprofile`;
  const argsFor = ({ copy: file = entry, ...inquiry }: Inquiry) => {
    const handler = exportsHandler ? pathToFileURL(file).href : undefined;
    const options: ProbeOptions = { marker: MARKER, path, handler, ...inquiry };
    const script = join(folder, "probe.mjs");
    writeFileSync(script, `await (${probe})(${JSON.stringify(options)}, (url) => import(url));`);
    const preload = runtime.name === "node" ? ["--import", pathToFileURL(script).href] : ["--preload", script];
    const node = deployable?.target === "lambda" ? ["--expose-gc"] : []; // As Lambda starts it.
    const before = { deno: ["run", "-A", "--quiet"], bun: ["--no-env-file"], node }[runtime.name as string] ?? [];
    const profiler = inquiry.profiles ? profilerFlags(folder, profile) : [];
    return [...before, ...profiler, ...exportsHandler ? [script] : [...preload, file], ...setup.args];
  };
  return {
    runtime,
    start: "cold",
    sample: (inquiry = {}) =>
      withChild(runtime, argsFor(inquiry), { ...setup, env: { SERVER_PORT: "0" } }, async (child) => {
        const { port, answer: own }: ProbeReady = JSON.parse(await child.line(MARKER));
        const answer = own ?? (port ? await firstResponse(child, +port, path) : undefined);
        if (answer) await checkStatus(child, answer.status, setup);
        else if (setup.path || exportsHandler) {
          throw child.failure("has no server and exports no handler to send a request to");
        }
        const peak = child.peakMemory();
        child.signal("SIGUSR2");
        const probed: Probed = JSON.parse(await child.line(MARKER));
        if (inquiry.profiles) await child.expect("exit", child.exited);
        const ticks = inquiry.profiles ? readProfile(join(folder, profile), runtime.name, probed.endedAt) : undefined;
        const inside = { ...probed, offset: probed.runAt - child.spawnedAt };
        return { ...partsOf(probed, child.spawnedAt, answer?.at), memory: peak ?? probed.memory, inside, ticks };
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
        const poll = async (): Promise<Seen | undefined> => {
          // Knocking too often would slow the process down. It usually prints as it starts to listen.
          for (; !hasExited; await child.nextOutput(10)) {
            const readyAt = now();
            const status = await child.request(port, setup.path ?? "/").catch((error) =>
              error.code === "ECONNREFUSED" ? 0 : Promise.reject(error)
            );
            if (status) return { name: "restore", readyAt, status, at: now() };
          }
        };
        const seen = await child.expect("answer", poll().then((seen) => seen ?? new Promise<never>(() => {})));
        return await outsideSample(child, seen, setup);
      });
    },
  };
}

/** The moments of a start that was seen from outside. It may be that of a process that the child spawned. */
interface Seen {
  readonly name: string;
  readonly pid?: number;
  readonly spawnedAt?: number;
  readonly readyAt: number;
  readonly status: number;
  readonly at: number;
}

export async function outsideSample(child: Child, seen: Seen, setup: Setup): Promise<Sample> {
  const { name, pid, spawnedAt = child.spawnedAt, readyAt, status, at } = seen;
  await checkStatus(child, status, setup);
  const parts = { [name]: readyAt - spawnedAt, "first request": at - readyAt };
  return { total: at - spawnedAt, parts, memory: child.peakMemory(pid) };
}

export async function withChild<T>(
  { name, path }: Installed,
  args: string[],
  { cwd, timeout, env, secrets }: Setup & Pick<ChildOptions, "env" | "secrets">,
  measure: (child: Child) => Promise<T>,
): Promise<T> {
  const child = new Child(path, args, { label: name, cwd, timeout, secrets, env: { ...LOOPBACK, ...env } });
  try {
    return await measure(child);
  } finally {
    await child.stop();
  }
}

export async function firstResponse(child: Child, port: number, path: string): Promise<Pick<Seen, "status" | "at">> {
  return { status: await child.expect(`answer ${path}`, child.request(port, path)), at: now() };
}

async function checkStatus(child: Child, status: number, { path }: Setup): Promise<void> {
  if (status < (path ? 400 : 500)) return;
  await child.stop(); // The answer can overtake what it printed about the failure.
  throw child.failure(`answered ${path ?? "/"} with status ${status}`);
}

function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
