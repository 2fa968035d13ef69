import { type ChildProcess, spawn } from "node:child_process";
import process from "node:process";
import { warn } from "../command.ts";

const HAS_GROUPS = process.platform !== "win32";

/** A process that loads what it can, and then waits to be told to go: by a line on its standard input. */
export class Child {
  /** Its exit code, or the signal that ended it. */
  readonly ended: Promise<number | string>;
  hasEnded = false;
  isStopping = false;
  readonly #process: ChildProcess;

  constructor([command, ...args]: readonly string[], cwd: string, variables: Record<string, string> = {}) {
    // In a group of its own, so that Ctrl+C reaches it once, through us. A second signal would cut its shutdown short.
    const env = { ...process.env, ...variables };
    this.#process = spawn(command, args, { cwd, env, detached: HAS_GROUPS, stdio: ["pipe", "inherit", "inherit"] });
    this.#process.stdin?.on("error", () => {}); // It has ended, which `ended` tells.
    this.ended = new Promise<number | string>((resolve) => {
      this.#process.on("exit", (code, signal) => resolve(code ?? signal!));
      this.#process.on("error", (error) => resolve(error.message));
    }).finally(() => {
      // No Ctrl+C reaches the processes that it has left behind, and they may hold what the next one needs.
      if (HAS_GROUPS) this.#signal("SIGTERM", { toGroup: true });
      this.hasEnded = true;
    });
  }

  go(): void {
    this.#process.stdin?.end("go\n");
  }

  /** Asks it to stop, and ends it if it has not after `patience` milliseconds. */
  async stop(patience: number): Promise<void> {
    if (!this.isStopping) this.#signal("SIGTERM");
    this.isStopping = true;
    const timer = setTimeout(() => {
      warn(`The application did not stop in ${patience / 1000} s, so it was killed.`);
      this.kill();
    }, patience);
    await this.ended;
    clearTimeout(timer);
  }

  kill(): void {
    this.isStopping = true;
    this.#signal("SIGKILL", { toGroup: true });
  }

  /** By its id, because on Deno a child's own `kill` sends only the first signal. */
  #signal(name: NodeJS.Signals, { toGroup = false } = {}): void {
    const { pid } = this.#process;
    try {
      if (!this.hasEnded && pid) process.kill(toGroup && HAS_GROUPS ? -pid : pid, name);
    } catch { /* It ended just now. */ }
  }
}
