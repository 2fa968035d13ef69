// From a save to the new answer, under `vernal dev`, for a copy of the example shop.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import type { Installed } from "../src/cli/runtimes.ts";
import { CLI, median, printTable, ROOT, runtimes, scratch, target } from "./support.ts";

const SAVES = 7;
const LIMIT = 500;
/** A person does not save again at once. */
const THINKING_TIME = 1500;

async function timesOn({ name, path }: Installed): Promise<number[]> {
  const cwd = scratch("dev-loop", {});
  cpSync(join(ROOT, "examples/shop"), cwd, { recursive: true });
  symlinkSync(join(ROOT, "examples/node_modules"), join(cwd, "node_modules"));
  const config = join(cwd, "application.yaml");
  const original = readFileSync(config, "utf8");
  const env = { ...process.env, SERVER_PORT: "0", SERVER_ADDRESS: "127.0.0.1" };
  const dev = spawn(path, [...name === "deno" ? ["run", "-A"] : [], CLI, "dev"], { cwd, env });
  let output = "";
  for (const stream of [dev.stdout, dev.stderr]) stream.on("data", (text) => output += text);

  /** Waits for the next application to listen, and checks that it has the edit. */
  const answer = async (product: string) => {
    const deadline = performance.now() + 30_000;
    while (!/Listening on port \d+\D/.test(output) && performance.now() < deadline) await sleep(2);
    const port = /Listening on port (\d+)/.exec(output)?.[1];
    const body = port && await (await fetch(`http://127.0.0.1:${port}`)).text();
    if (!body?.includes(product)) throw new Error(`No answer with ${product}:\n${output}`);
  };
  try {
    await answer("tulip");
    const times: number[] = [];
    for (let save = 0; save < SAVES; save++) {
      await sleep(THINKING_TIME);
      output = "";
      const start = performance.now();
      writeFileSync(config, original.replace("tulip", `tulip-${save}`));
      await answer(`tulip-${save}`);
      times.push(performance.now() - start);
    }
    return times;
  } finally {
    dev.kill();
    if (dev.exitCode === null) await once(dev, "exit");
  }
}

const rows: [string, number, number, number][] = [];
for (const runtime of runtimes()) {
  const times = await timesOn(runtime);
  rows.push([runtime.name, median(times), Math.min(...times), Math.max(...times)]);
}
printTable(`From a save to the new answer, ms, of ${SAVES} saves`, [["Runtime", "Median", "Least", "Most"], ...rows]);
for (const [name, time] of rows) target(time < LIMIT, `a restart on ${name} takes under ${LIMIT} ms`);
