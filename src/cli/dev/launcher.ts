// Most of a restart is a runtime starting and loading Vernal. So the next build and the next application are started
// ahead of time, and wait with none of the project's code loaded.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { detectRuntime } from "../../host/globals.ts";
import type { MadeFrom, ManifestOptions } from "../build/manifest.ts";
import { CommandError } from "../command.ts";
import { findPackage } from "../project.ts";
import { findRuntime, runsTypeScript, type RuntimeName } from "../runtimes.ts";
import { Child } from "./child.ts";

export interface LaunchOptions {
  readonly entry: string;
  readonly args: readonly string[];
  readonly build: ManifestOptions & { readonly runtime: RuntimeName };
}

/** How long an application has to stop. Its own shutdown takes up to 30 s a phase. */
const PATIENCE = { restart: 10_000, exit: 120_000 };
/** The spares are started once the application has had the processor to itself for this long. */
const SPARES_DELAY = 300;

/** Runs before the entry. An application whose `vernal dev` has been killed stops too. */
const gateFor = (modules: readonly string[]) =>
  `import process from "node:process";
import { clearInterval, setInterval } from "node:timers";
await Promise.allSettled(${JSON.stringify(modules)}.map((module) => import(module)));
if (process.release.name === "node" && !globalThis.Deno) new Response();
if (!await new Promise((resolve) => process.stdin.once("data", resolve).once("end", resolve))) process.exit();
const watch = setInterval(() => {
  try {
    process.kill(${process.pid}, 0);
  } catch {
    clearInterval(watch);
    process.kill(process.pid, "SIGTERM");
  }
}, 1000);
watch.unref();
`;

/** Starts and stops the builds and the applications of one `vernal dev`. */
export class Launcher {
  readonly #root: string;
  readonly #folder: string;
  readonly #commands: Record<"builder" | "application", string[]>;
  /** wrangler reloads by itself, so it is started once. */
  readonly #isWrangler: boolean;
  readonly #spares = new Map<"builder" | "application", Child>();
  #builder: Child | undefined;
  #application: Child | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(root: string, { entry, args, build }: LaunchOptions) {
    this.#root = root;
    this.#isWrangler = build.runtime === "workerd";
    const runtime = this.#isWrangler ? wranglerIn(root) : runtimeIn(root, build.runtime);
    this.#folder = mkdtempSync(join(tmpdir(), "vernal-dev-"));
    const gate = join(this.#folder, "gate.mjs");
    writeFileSync(gate, gateFor(this.#isWrangler ? [] : preloadable(root)));
    const before = {
      node: ["--import", pathToFileURL(gate).href],
      bun: ["--no-env-file", "--preload", gate],
      deno: ["run", "-A", "--preload", gate],
      workerd: [],
    }[build.runtime];
    const url = import.meta.url.replace(/launcher(\.\w+)$/, "builder$1");
    const builder = detectRuntime() === "deno" ? ["run", "-A", url] : [fileURLToPath(url)];
    this.#commands = {
      builder: [process.execPath, ...builder, this.#report, JSON.stringify(build)],
      application: [...runtime, ...before, entry, ...args],
    };
  }

  get #report(): string {
    return join(this.#folder, "report.json");
  }

  /** Gives `undefined` if the build fails, which has then said why. */
  async build(): Promise<MadeFrom | undefined> {
    clearTimeout(this.#timer);
    rmSync(this.#report, { force: true });
    this.#builder = this.#take("builder");
    this.#prepare("application");
    await this.#builder.ended;
    this.#timer = setTimeout(() => {
      this.#prepare("builder");
      this.#prepare("application");
    }, SPARES_DELAY);
    return existsSync(this.#report) ? JSON.parse(readFileSync(this.#report, "utf8")) : undefined;
  }

  /** `onEnd` is called if the application ends without having been asked to. */
  start(onEnd: (code: number | string) => void): void {
    if (this.#application && !this.#application.hasEnded) return;
    const application = this.#application = this.#take("application");
    application.ended.then((code) => application.isStopping || onEnd(code));
  }

  async stopForRestart(): Promise<void> {
    if (!this.#isWrangler) await this.#application?.stop(PATIENCE.restart);
  }

  async stop(): Promise<void> {
    this.#builder?.kill();
    await this.#application?.stop(PATIENCE.exit);
  }

  kill(): void {
    this.#application?.kill();
  }

  discardSpares(): void {
    for (const spare of this.#spares.values()) spare.kill();
    this.#spares.clear();
  }

  /** Leaves no process and no file behind. */
  async close(): Promise<void> {
    clearTimeout(this.#timer);
    const ends = [...this.#spares.values()].map(({ ended }) => ended);
    this.discardSpares();
    await Promise.all([this.stop(), ...ends]);
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #prepare(role: "builder" | "application"): void {
    if (this.#spares.has(role) || (role === "application" && this.#isWrangler)) return;
    this.#spares.set(role, new Child(this.#commands[role], this.#root));
  }

  #take(role: "builder" | "application"): Child {
    const spare = this.#spares.get(role);
    this.#spares.delete(role);
    const child = spare && !spare.hasEnded ? spare : new Child(this.#commands[role], this.#root);
    child.go();
    return child;
  }
}

/** This copy of Vernal, if it is the one that the project imports. */
function preloadable(root: string): string[] {
  if (!import.meta.url.endsWith(".js") || !findPackage("vernal", root)) return [];
  return ["../../../mod.js", "../../web/mod.js", "../../application/manifest.js"].map((path) =>
    new URL(path, import.meta.url).href
  );
}

function runtimeIn(root: string, name: RuntimeName): string[] {
  if (name === detectRuntime()) return [process.execPath];
  const installed = findRuntime(name, root);
  if (installed && (name !== "node" || runsTypeScript(installed.version))) return [installed.path];
  throw new CommandError(
    installed ? `Node ${installed.version} cannot run TypeScript` : `${name} is neither in the project nor on the PATH`,
    `Install it: npm install --save-dev ${name}`,
  );
}

function wranglerIn(root: string): string[] {
  const folder = findPackage("wrangler", root);
  if (folder) return [...runtimeIn(root, "node"), join(folder, "bin", "wrangler.js"), "dev"];
  throw new CommandError("workerd is run through wrangler, which is not installed", "npm install --save-dev wrangler");
}
