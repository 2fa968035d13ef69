import { type ChildProcess, spawn } from "node:child_process";
import process from "node:process";
import { warn } from "../command.ts";

/** A process that loads what it can, and then waits to be told to go: by a line on its standard input. */
export class Child {
  /** Its exit code, or the signal that ended it. */
  readonly ended: Promise<number | string>;
  hasEnded = false;
  isStopping = false;
  readonly #process: ChildProcess;

  constructor([command, ...args]: readonly string[], cwd: string) {
    // In a group of its own, so that Ctrl+C reaches it once, through us. A second signal would cut its shutdown short.
    const detached = process.platform !== "win32";
    this.#process = spawn(command, args, { cwd, detached, stdio: ["pipe", "inherit", "inherit"] });
    this.#process.stdin?.on("error", () => {}); // It has ended, which `ended` tells.
    this.ended = new Promise<number | string>((resolve) => {
      this.#process.on("exit", (code, signal) => resolve(code ?? signal!));
      this.#process.on("error", (error) => resolve(error.message));
    }).finally(() => this.hasEnded = true);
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
    this.#signal("SIGKILL");
  }

  /** By its id, because on Deno a child's own `kill` sends only the first signal. */
  #signal(name: NodeJS.Signals): void {
    try {
      if (!this.hasEnded && this.#process.pid) process.kill(this.#process.pid, name);
    } catch { /* It ended just now. */ }
  }
}
