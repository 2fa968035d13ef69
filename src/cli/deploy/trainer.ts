// Runs in a Node process of its own, in a copy of the folder that is being built. It runs as much of the application as it is
// allowed to, and then saves what V8 has compiled.
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { Script } from "node:vm";
import { runListeners } from "../../application/announce.ts";
import { addToEveryRun } from "../../application/every-run.ts";
import type { Namespace } from "../../serverless/deployable/bindings.ts";
import { cachePathOf, seal } from "../../serverless/deployable/code-cache.ts";
import { type Index, link } from "../../serverless/deployable/linker.ts";
import { messageOf } from "../../base/errors.ts";
import { extension } from "../../base/extension.ts";
import type { Context } from "../../context/context.ts";
import { holdEveryRun } from "../hold.ts";
import { httpEventOf } from "./http-event.ts";

/** What the trainer is to do. Chunks are named by their specifiers. */
export interface Lesson {
  /** The paths to request. With none, the application is not started. */
  readonly paths: readonly string[];
  /** The chunks that only define things, so that evaluating them does no harm. */
  readonly harmless: readonly string[];
  /** The chunks to compile whole, for want of a run that shows which of their functions are needed. */
  readonly whole: readonly string[];
  /** Whether to make caches for a Node that has `--expose-gc`, as this one then has, besides those for a plain one. */
  readonly exposesGc: boolean;
}

/** What the trainer prints, each on a line that starts with {@linkcode SAYS}. */
export type Remark = { doing: string } | { warning: string } | { done: true };

export const SAYS = "@vernal-trainer ";

export const NOT_FOUND = /Cannot find (module|package) /;
export const NAME_IT_EXTERNAL =
  "Install what is missing. If a package loads it by a computed name, name that package with --external.";

interface Entry {
  handler?(event: object, context: object): Promise<{ statusCode?: number }>;
  default?: { fetch?(request: Request, env: object, context: object): Promise<Response> };
}

const say = (remark: Remark) => writeFileSync(1, `\n${SAYS}${JSON.stringify(remark)}\n`);
const setFlag = (flag: string) => process.getBuiltinModule("node:v8").setFlagsFromString(flag);

export async function train(index: Index, lesson: Lesson): Promise<void> {
  const pathOf = (chunk: string) => index.meta.dirname + chunk.slice(1);
  const scripts = new Map<string, Script>();
  const compile = (path: string) => {
    // The name goes into the cache, which must have no path of this machine. V8 would save a slice with all of its string.
    const filename = index.chunks.find((chunk) => pathOf(chunk) === path)!;
    const isWhole = lesson.whole.includes(filename);
    if (isWhole) setFlag("--no-lazy");
    if (!scripts.has(path)) scripts.set(path, new Script(readFileSync(path, "utf8"), { filename }));
    if (isWhole) setFlag("--lazy");
    return scripts.get(path)!;
  };
  const importChunk = link(index, (path) => compile(path).runInThisContext());

  if (lesson.paths.length) await request(() => importChunk(index.chunks[0]), lesson.paths);
  for (const chunk of lesson.harmless) {
    say({ doing: `evaluate ${chunk.slice(2)}` });
    // The hold is never lifted, since a chunk may start its application after it has been evaluated.
    await Promise.race([holdEveryRun().attempt, importChunk(chunk)])
      .catch((error) => say({ warning: meaningOf(error, chunk) }));
  }

  const save = (exposesGc: boolean) => {
    for (const path of index.chunks.map(pathOf)) {
      writeFileSync(cachePathOf(path, exposesGc), seal(readFileSync(path), compile(path).createCachedData()));
    }
  };
  if (lesson.exposesGc) {
    save(true);
    setFlag("--no-expose-gc"); // The flag has no bearing on the code, so one run serves for both.
  }
  save(false);
  say({ done: true });
  process.exit(0);
}

/** Most errors may be for want of the host's variables or services. A module that is missing will be missing there too. */
function meaningOf(error: unknown, chunk: string): string {
  const [name, message] = [chunk.slice(2), messageOf(error)];
  if (!NOT_FOUND.test(message)) return `${name} threw when it was evaluated, so its cache has less in it: ${message}`;
  return `${name} will fail when it is deployed, as it did in the build: ${
    message.split("\n")[0]
  }\n${NAME_IT_EXTERNAL}`;
}

/** Starts the application, requests each path in the way that its entry allows, and closes it. */
async function request(importEntry: () => Promise<Namespace>, paths: readonly string[]): Promise<void> {
  let context = undefined as Context | undefined;
  const ready = new Promise<void>((resolve) => {
    const onReady = (event: { context: Context }) => (context ??= event.context, resolve());
    addToEveryRun(extension(runListeners, { ready: onReady }));
  });
  say({ doing: "start" });
  const entry: Entry = await importEntry();
  if (!entry.handler && !entry.default?.fetch) await ready;
  for (const path of paths) {
    say({ doing: `answer ${path}` });
    const status = await statusOf(entry, path, context?.environment.get("local.server.port"));
    if (status >= 400) {
      say({
        warning: `--train ${path} was answered with status ${status}, so the cache may lack what a good answer needs`,
      });
    }
  }
  say({ doing: "close" });
  await context?.close();
}

async function statusOf(entry: Entry, path: string, port: string | undefined): Promise<number> {
  if (entry.handler) {
    const context = { awsRequestId: "training", getRemainingTimeInMillis: () => 30_000 };
    return (await entry.handler(httpEventOf(path), context))?.statusCode ?? 200;
  }
  if (entry.default?.fetch) {
    const response = await entry.default.fetch(new Request(`http://localhost${path}`), {}, { waitUntil() {} });
    await response.text();
    return response.status;
  }
  if (!port) throw new Error("The entry starts no server, and exports neither `handler` nor a default with `fetch`");
  return await new Promise((resolve, reject) => {
    process.getBuiltinModule("node:http").get(`http://127.0.0.1:${port}${path}`, { agent: false }, (response) => {
      response.on("end", () => resolve(response.statusCode!)).on("error", reject).resume();
    }).on("error", reject);
  });
}
