// workerd's clocks stand still in global scope, so a Worker is measured from outside, beside an empty one.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { parseEnv } from "node:util";
import { CommandError, warn } from "../command.ts";
import { readWranglerConfig, type WranglerConfig } from "../deploy/wrangler.ts";
import { ancestorsOf, findPackage, openProject } from "../project.ts";
import { findRuntime, type Installed } from "../runtimes.ts";
import { Child, now } from "./child.ts";
import { simulate, type Simulated, type SimulatorOptions } from "./miniflare.ts";
import { firstResponse, MARKER, outsideSample, type Sample, type Setup, type Subject, withChild } from "./subjects.ts";
import { bundleEntry, copyDeployable, modulesOf, secretVariables, serve } from "./workerd.ts";

/** The keys of wrangler's configuration that are bindings with more to them than a value. */
const SIMULATED =
  /^(.+_(namespaces|databases|buckets|datasets|secrets)|durable_objects|queues|services|assets|hyperdrive|workflows|ai|vectorize|browser|images|ratelimits|send_email|pipelines|version_metadata)$/;
const START = "runtime start and imports";

interface Worker {
  /** The folders of the empty Worker and of the application. */
  readonly folders: readonly [empty: string, own: string];
  readonly config: WranglerConfig;
  readonly secrets: Readonly<Record<string, string>>;
}

export async function workerSubject(runtime: Installed, setup: Setup): Promise<Subject> {
  const { entry, deployable, cwd } = setup;
  const configIn = (folder: string) =>
    ["json", "jsonc", "toml"].map((type) => join(folder, `wrangler.${type}`)).find((path) => existsSync(path));
  const homes = [...ancestorsOf(dirname(entry)), cwd].filter(configIn);
  const written = homes.length ? configOf(homes[0]) : undefined;
  const root = (deployable ? homes[1] : homes[0]) ?? cwd;
  const devVars = join(root, ".dev.vars");
  const secrets = (existsSync(devVars) ? parseEnv(readFileSync(devVars, "utf8")) : {}) as Worker["secrets"];

  const folders = [join(setup.folder, "empty"), join(setup.folder, "worker")] as const;
  folders.forEach((folder) => mkdirSync(folder));
  const config = deployable
    ? copyDeployable(dirname(entry), folders[1])
    : await bundleEntry(entry, folders[1], { config: written, date: runtime.version });
  writeFileSync(join(folders[0], "index.js"), emptyWorkerFor(config));

  const worker = { folders, config, secrets };
  const kinds = Object.keys(config).filter((key) => SIMULATED.test(key));
  const [wrangler, node] = kinds.length ? [findPackage("wrangler", root), findRuntime("node", root)] : [];
  if (wrangler && node) {
    const state = join(setup.folder, "state"); // A copy, so that the first request changes nothing of the user's.
    copyThroughLinks(join(root, ".wrangler/state/v3"), state);
    const options = { wrangler: realpathSync(wrangler), config: configIn(homes[0])!, state };
    return { runtime, start: "cold", ...simulated(worker, { node, ...options }, setup) };
  }
  if (kinds.length) warn(`The Worker gets no ${kinds.join(", ")}: that takes Node, and wrangler in the project.`);
  return { runtime, start: "cold", sample: plain(worker, runtime, setup) };
}

/** A link that was copied as a link would lead writes back to the original. What is not there is left out. */
function copyThroughLinks(from: string, to: string): void {
  const stats = statSync(from, { throwIfNoEntry: false });
  if (stats?.isFile()) copyFileSync(from, to);
  if (!stats?.isDirectory()) return;
  mkdirSync(to);
  for (const name of readdirSync(from)) copyThroughLinks(join(from, name), join(to, name));
}

/** Reading TOML takes wrangler. A Worker that needs no bindings can be measured without. */
function configOf(folder: string): WranglerConfig | undefined {
  try {
    return readWranglerConfig(openProject(folder));
  } catch (error) {
    if (!(error instanceof CommandError) || findPackage("wrangler", folder) || !/wrangler\.toml/.test(error.message)) {
      throw error;
    }
    warn(`The Worker gets no bindings. ${error.message}. ${error.action}`);
  }
}

/** It must export the classes that the bindings name. */
function emptyWorkerFor(config: WranglerConfig): string {
  const names = new Set([...JSON.stringify(config).matchAll(/"class_name":"([\w$]+)"/g)].map(([, name]) => name));
  return `export default { fetch() {} };${[...names].map((name) => `export class ${name} {}`).join("")}`;
}

function plain({ folders, config, secrets }: Worker, runtime: Installed, setup: Setup): Subject["sample"] {
  const [empty, own] = folders.map((folder) => serve(folder, config, Object.keys(secrets)));
  const options = { ...setup, env: secretVariables(secrets), secrets: Object.values(secrets) };
  const listening = async (child: Child) => Number(/"port":(\d+)/.exec(await child.line('{"event":"listen"'))![1]);
  return async () => {
    const idle = await withChild(
      runtime,
      empty,
      options,
      (child) => listening(child).then(() => now() - child.spawnedAt),
    );
    return withChild(runtime, own, options, async (child) => {
      const port = await listening(child);
      const readyAt = now();
      const answer = await firstResponse(child, port, setup.path ?? "/");
      return withGlobalScope(await outsideSample(child, { name: START, readyAt, ...answer }, setup), idle);
    });
  };
}

function simulated(
  { folders, config, secrets }: Worker,
  { node, ...rest }: Pick<SimulatorOptions, "wrangler" | "config" | "state"> & { node: Installed },
  setup: Setup,
): Pick<Subject, "sample" | "close"> {
  const workers = folders.map((folder) => ({
    folder,
    modules: modulesOf(folder, config).map(({ name, type }) => ({ type, path: join(folder, name) })),
  }));
  const script = join(setup.folder, "simulator.mjs");
  writeFileSync(script, `(${simulate})(${JSON.stringify({ ...rest, marker: MARKER, workers })});`);
  const env = {
    VERNAL_BENCH_SECRETS: JSON.stringify(secrets),
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_WRITE_LOGS: "false",
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
    CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV: "false",
    NO_COLOR: "1",
  };
  let child: Child | undefined;
  const next = async (): Promise<Simulated> => {
    if (!child) {
      child = new Child(node.path, [script], { ...setup, label: "workerd", env, secrets: Object.values(secrets) });
      await child.line(MARKER);
    }
    child.signal("SIGUSR2");
    return JSON.parse(await child.line(MARKER));
  };
  return {
    async sample() {
      const empty = await next();
      const { port, ...started } = await next();
      const answer = await firstResponse(child!, port, setup.path ?? "/");
      const sample = await outsideSample(child!, { name: START, ...started, ...answer }, setup);
      return withGlobalScope(sample, empty.readyAt - empty.spawnedAt);
    },
    close: async () => await child?.stop(),
  };
}

function withGlobalScope(sample: Sample, emptyStart: number): Sample {
  return { ...sample, globalScope: Math.max(0, sample.parts[START] - emptyStart) };
}
