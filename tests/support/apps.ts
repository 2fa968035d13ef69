import assert from "node:assert/strict";
import { logSink, run } from "../../mod.ts";
import { folder } from "./files.ts";

let empty;

/** Options that keep a run away from the process. `files` become its working directory, and `logs` collects records. */
export function isolated({ files, logs = [], sources = [], ...options } = {}) {
  return {
    args: [],
    env: {},
    banner: false,
    cwd: files ? folder(files) : empty ??= folder({}),
    ...options,
    defaults: { "vernal.main.register-shutdown-hook": false, ...options.defaults },
    sources: [sources, logSink((record) => logs.push(record))],
  };
}

export function start(options) {
  return run(isolated(options));
}

/** The error that a start fails with, checked against a code and patterns for its description. */
export async function failure(options, code, ...patterns) {
  const error = await start(options).then((context) => context.close(), (error) => error);
  assert.ok(error, "the start should have failed");
  if (code) assert.equal(error.code, code, error.message);
  for (const pattern of patterns) assert.match(error.message, pattern);
  return error;
}

export async function environmentOf(options) {
  await using context = await start(options);
  return context.environment;
}

export function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Waits for this many turns of the microtask queue, which shuffles concurrent work without costing time. */
export async function ticks(count) {
  for (let turn = 0; turn < count; turn++) await null;
}

/** A promise that is opened from outside. */
export function gate() {
  const { promise, resolve } = Promise.withResolvers();
  return Object.assign(promise, { open: resolve });
}

export async function until(check, what = "the condition") {
  for (let tries = 0; tries < 3000; tries++) {
    const value = await check();
    if (value) return value;
    await sleep(10);
  }
  assert.fail(`Gave up waiting for ${what}`);
}

/** A seeded source of random choices. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 2654435761) >>> 0;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor(state / 2 ** 32 * limit);
  };
  const pick = (items) => items[below(items.length)];
  const text = (alphabet, length) => Array.from({ length: below(length + 1) }, () => pick([...alphabet])).join("");
  return { below, pick, text };
}
