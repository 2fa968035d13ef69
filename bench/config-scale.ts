// Time and memory to read, resolve and bind every key of a large file, on Node.
import process from "node:process";
import * as v from "valibot";
import { run } from "../mod.ts";
import { median, printTable, QUIET, scratch, target } from "./support.ts";

const value = (index: number) => index ? "${app.key0}" + index : "first";
const FORMATS: Record<string, (keys: number[]) => string> = {
  "application.yaml": (keys) => `app:\n${keys.map((index) => `  key${index}: ${value(index)}`).join("\n")}`,
  "application.properties": (keys) => keys.map((index) => `app.key${index}=${value(index)}`).join("\n"),
  "application.json": (keys) =>
    JSON.stringify({ app: Object.fromEntries(keys.map((index) => [`key${index}`, value(index)])) }, null, 1),
  ".env": (keys) => keys.map((index) => `APP_KEY${index}=${value(index)}`).join("\n"),
};

function heap(): number {
  globalThis.gc!();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

async function measure(file: string, size: number): Promise<[time: number, memory: number]> {
  const cwd = scratch("config", { [file]: FORMATS[file](Array.from({ length: size }, (_, index) => index)) });
  const times = [];
  const contexts = [];
  const before = heap();
  for (let round = 0; round < 9; round++) {
    const began = performance.now();
    const context = await run({ ...QUIET, cwd });
    const bound = context.environment.bind("app", v.record(v.string(), v.string()));
    times.push(performance.now() - began);
    if (bound[`key${size - 1}`] !== `first${size - 1}`) throw new Error(`${file} was misread`);
    contexts.push(context);
  }
  const memory = (heap() - before) / contexts.length;
  for (const context of contexts) await context.close();
  return [median(times), memory];
}

const rows: [string, number, number, number, number][] = [];
for (const file of Object.keys(FORMATS)) {
  await measure(file, 1000); // So that the small size is not the one that pays for compiling.
  rows.push([file, ...await measure(file, 1000), ...await measure(file, 10_000)]);
}
printTable("Reading and binding every key", [["file", "1,000 keys, ms", "MB", "10,000 keys, ms", "MB"], ...rows]);
for (const [file, time, memory, largeTime, largeMemory] of rows) {
  const [slower, larger] = [largeTime / time, largeMemory / memory];
  target(
    slower < 20 && larger < 20,
    `${file}: 10 times the keys take ${slower.toFixed(1)} times the time and ${larger.toFixed(1)} times the memory`,
  );
}
