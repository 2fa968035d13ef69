import { spawn } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { until } from "./apps.ts";
import { ROOT } from "./files.ts";

export const RUNTIME = globalThis.Deno ? "deno" : globalThis.Bun ? "bun" : "node";
export const CLI = join(ROOT, "dist/src/cli/bin.js");

/** Starts a command. Awaiting `done` gives its exit code and output, and leaving the scope kills it. */
export function launch(command, args, { env, ...options } = {}) {
  const { NODE_TEST_CONTEXT: _test, PORT: _port, ...inherited } = process.env;
  const child = spawn(command, args, {
    env: { ...inherited, NO_COLOR: "1", ...env },
    stdio: ["ignore", "pipe", "pipe"],
    ...options,
  });
  const output = { stdout: "", stderr: "", all: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text, output.all += text));
  }
  let hasEnded = false;
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on(
      "close",
      (code, signal) => (hasEnded = true, resolve({ code: code ?? signal, ...output })),
    );
  });
  const waitFor = (pattern) =>
    until(() => pattern.exec(output.all) ?? (hasEnded && Promise.reject(new Error("It ended"))), pattern)
      .catch((error) => Promise.reject(new Error(`${error.message} before ${pattern}:\n${output.all}`)));
  // By its id, because on Deno a child's own `kill` sends only the first signal.
  const kill = (signal) => child.exitCode === null && child.signalCode === null && process.kill(child.pid, signal);
  return {
    done,
    output,
    waitFor,
    kill,
    url: async () => `http://127.0.0.1:${(await waitFor(/(?:Listening on port |"port":)(\d+)\D/))[1]}`,
    async [Symbol.asyncDispose]() {
      if (!hasEnded) kill("SIGKILL");
      await done;
    },
  };
}

/** Runs a script on the runtime that the tests are running on. */
export function script(path, args = [], { permissions = ["-A"], ...options } = {}) {
  const before = { deno: ["run", "--no-prompt", ...permissions], bun: ["--no-env-file"], node: [] }[RUNTIME];
  return launch(process.execPath, [...before, path, ...args], options);
}

export function fixture(name, args, options) {
  return script(join(ROOT, "tests/fixtures", name), args, options);
}

export function vernal(cwd, ...args) {
  return script(CLI, args, { cwd }).done;
}

/** Runs a command that must succeed. */
export async function succeed(command, args, options) {
  const result = await launch(command, args, options).done;
  if (result.code !== 0) throw new Error(`${command} ${args.join(" ")} exited with ${result.code}:\n${result.all}`);
  return result.stdout;
}

export const LOOPBACK = { SERVER_PORT: "0", SERVER_ADDRESS: "127.0.0.1" };
