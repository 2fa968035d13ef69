import { type ChildProcess, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { get } from "node:http";
import process from "node:process";
import { within } from "../../base/async.ts";
import { CommandError } from "../command.ts";

/** Milliseconds since 1970, on the clock that the probe reads too. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}

export interface ChildOptions {
  readonly label: string;
  readonly cwd: string;
  readonly env: Readonly<Record<string, string>>;
  readonly timeout: number;
  /** Values to hide wherever its output is shown. */
  readonly secrets?: readonly string[];
}

/** How many characters of a failed start's output are shown. More are kept, so that no secret is cut before it is masked. */
const SHOWN = 4000;
const KEPT = 100_000;

const running = new Set<Child>();
let isAbandoned = false;

/** Stops every child, and then calls `exit` before another can start. What was awaited of them never settles. */
export async function abandonChildren(exit: () => never): Promise<never> {
  isAbandoned = true;
  for (const child of running) await child.stop();
  return exit();
}

/** A process under measurement. Whatever is awaited of it fails with its own output if it dies or hangs. */
export class Child {
  readonly spawnedAt: number;
  /** Resolves with the exit code, or with the signal that ended it. */
  readonly exited: Promise<number | string | null>;
  readonly #process: ChildProcess;
  readonly #options: ChildOptions;
  #output = "";
  #stdout = "";
  #onOutput: (() => void) | undefined;

  constructor(command: string, args: readonly string[], options: ChildOptions) {
    const { PORT: _, ...inherited } = process.env;
    this.#options = options;
    this.spawnedAt = now();
    this.#process = spawn(command, args, {
      cwd: options.cwd,
      env: { ...inherited, ...options.env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    running.add(this);
    this.exited = new Promise((resolve) => {
      this.#process.on("close", (code, signal) => resolve(code ?? signal)).on(
        "error",
        ({ message }) => resolve(message),
      );
    });
    const keep = (text: string) => this.#output = (this.#output + text).slice(-KEPT);
    this.#process.stderr!.setEncoding("utf8").on("data", keep);
    this.#process.stdout!.setEncoding("utf8").on("data", (text: string) => {
      keep(text);
      this.#stdout += text;
      this.#onOutput?.();
    });
  }

  /** The rest of the next line of its output that starts with `prefix`. */
  line(prefix: string): Promise<string> {
    return this.expect(
      "start",
      new Promise((resolve) => {
        this.#onOutput = () => {
          const start = this.#stdout.indexOf(prefix);
          const end = start < 0 ? -1 : this.#stdout.indexOf("\n", start);
          if (end < 0) return;
          resolve(this.#stdout.slice(start + prefix.length, end));
          this.#stdout = this.#stdout.slice(end);
          this.#onOutput = undefined;
        };
        this.#onOutput();
      }),
    );
  }

  /** Waits until it prints something, or for at most this long. */
  async nextOutput(milliseconds: number): Promise<void> {
    await within(milliseconds, new Promise<void>((resolve) => this.#onOutput = resolve));
  }

  /** Requests a path on loopback, and resolves with the status once the whole body is in. */
  request(port: number, path: string): Promise<number> {
    return new Promise((resolve, reject) => {
      get({ host: "127.0.0.1", port, path, agent: false }, (response) => {
        response.on("end", () => resolve(response.statusCode!)).on("error", reject).resume();
      }).on("error", reject);
    });
  }

  async expect<T>(what: string, work: Promise<T>): Promise<T> {
    const { timeout } = this.#options;
    const died = this.exited.then((code) =>
      Promise.reject(this.failure(`exited with ${code} before it could ${what}`))
    );
    const failed = (error: Error) => Promise.reject(this.failure(`did not ${what}: ${error.message}`));
    try {
      return await within(timeout, Promise.race([work.catch(failed), died]), () => {
        throw this.failure(`did not ${what} in ${timeout} ms`);
      });
    } finally {
      if (isAbandoned) await new Promise(() => {});
    }
  }

  failure(what: string): CommandError {
    const lines = masked(this.#output, this.#options.secrets ?? []).split("\n");
    const output = lines.filter((line) => !line.startsWith("@vernal")).join("\n").trim().slice(-SHOWN);
    return new CommandError(
      `On ${this.#options.label} the application ${what}`,
      output ? `Its output:\n${output}` : "It printed nothing.",
    );
  }

  /** The most memory that it or another process has had, in bytes, where the system tells. */
  peakMemory(pid = this.#process.pid): number | undefined {
    try {
      return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))![1]) * 1024;
    } catch {
      return undefined;
    }
  }

  /** By its id, because on Deno a child's own `kill` sends only the first signal. */
  signal(name: NodeJS.Signals): void {
    const { pid, exitCode, signalCode } = this.#process;
    try {
      if (pid && exitCode === null && signalCode === null) process.kill(pid, name);
    } catch { /* It has just ended. */ }
  }

  /** Lets it shut down, so that what it opened is closed, and kills it if it will not. */
  async stop(): Promise<void> {
    this.signal("SIGTERM");
    await within(2000, this.exited, () => this.signal("SIGKILL"));
    running.delete(this);
  }
}

/** A logger may escape a secret, or print the lines of a key apart. Lines as short as a brace are no secret. */
function masked(text: string, secrets: readonly string[]): string {
  const forms = secrets.flatMap((secret) => [secret, ...secret.split("\n").filter((line) => line.trim().length >= 8)])
    .flatMap((form) => [form, JSON.stringify(form).slice(1, -1)]);
  return forms.filter(Boolean).sort((a, b) => b.length - a.length)
    .reduce((text, form) => text.replaceAll(form, "******"), text);
}
