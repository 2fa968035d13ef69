import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { sleep } from "../../base/async.ts";
import { detectRuntime } from "../../host/globals.ts";
import { note } from "../command.ts";

const POLL_INTERVAL = 300;

/**
 * Builds now and after every change, until the process is stopped. Each build is a process of its own, so it sees
 * fresh modules and its failure ends nothing. Polling behaves the same on every runtime and file system.
 */
export async function watch(root: string, out: string, args: string[]): Promise<never> {
  const bin = import.meta.url.replace(/build\/watch(\.\w+)$/, "bin$1");
  const command = detectRuntime() === "deno" ? ["run", "-A", bin] : [process.argv[1]];
  note("Watching for changes. Press Ctrl+C to stop.");
  let built = "";
  for (;; await sleep(POLL_INTERVAL)) {
    const state = stateOf(root, out);
    if (state !== built) spawnSync(process.execPath, [...command, "build", ...args], { stdio: "inherit" });
    built = state;
  }
}

/** Leaves out what programs write as they run, which would set off one build after another. */
function stateOf(folder: string, out: string): string {
  try {
    return readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const path = join(folder, entry.name);
      if (path === out || /^(\.|node_modules$|dist$)|\.(log|out|tmp|blob|db|sqlite\w*)$/.test(entry.name)) return "";
      return entry.isDirectory()
        ? stateOf(path, out)
        : `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}\n`;
    }).join("");
  } catch {
    return ""; // The folder went away while it was being read.
  }
}
