import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { cachePathOf } from "../../serverless/deployable/code-cache.ts";
import { CommandError, warn } from "../command.ts";
import type { Installed } from "../runtimes.ts";
import { importOwn, indexLiteral, withOwnCode } from "./generated.ts";
import { NODE_ADAPTER } from "./node-adapter.ts";
import type { BundledChunk } from "./split.ts";
import type { Job } from "./targets.ts";
import { type Lesson, NAME_IT_EXTERNAL, NOT_FOUND, type Remark, SAYS } from "./trainer.ts";

const TIME_LIMIT = 60_000;

/** Past about this many bytes of code, reading the compiled form of all of it takes longer than compiling what is used. */
const WHOLE_LIMIT = 200_000;

/** Has the project's Node make a code cache for each chunk in `folder`. */
export async function makeCaches(
  job: Job,
  chunks: readonly BundledChunk[],
  { folder, node }: { folder: string; node: Installed },
): Promise<void> {
  const specifiers = (list: readonly BundledChunk[]) => list.map(({ name }) => `./${name}`);
  const isSmall = ({ name }: BundledChunk) => readFileSync(join(folder, name)).length < WHOLE_LIMIT;
  const atStart = chunks.filter((chunk) => chunk === chunks[0] || chunks[0].imports.includes(chunk.name));
  const lesson: Lesson = {
    paths: job.train,
    harmless: specifiers([chunks[0], ...chunks.filter((chunk) => isDefinitions(chunk, job.project.root))]),
    whole: job.train.length ? [] : specifiers(atStart.filter(isSmall)),
    exposesGc: job.target.name === "lambda",
  };
  const names = chunks.map(({ name }) => name);
  // The application runs in a copy and only the caches are taken, since what it writes beside its code may hold secrets.
  const copy = `${folder}-training`;
  try {
    cpSync(folder, copy, { recursive: true });
    await runTrainer(job, { folder: copy, node, lesson, chunks: names });
    for (const exposesGc of new Set([false, lesson.exposesGc])) {
      for (const cache of names.map((name) => cachePathOf(name, exposesGc))) {
        cpSync(join(copy, cache), join(folder, cache));
      }
    }
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

/** Whether a chunk is behind a `load`. Any other `import()` may be of a script that does work, such as a migration. */
function isDefinitions({ load }: BundledChunk, root: string): boolean {
  return !!load?.importers.some(([importer, specifier]) => {
    if (!existsSync(resolve(root, importer))) return specifier === NODE_ADAPTER;
    const code = readFileSync(resolve(root, importer), "utf8");
    return [...code.matchAll(/\bload\b[\s:()=>{]*(?:async|return|await|[\s()=>{])*import\(\s*["'`]([^"'`]+)/g)]
      .some((match) => match[1] === specifier);
  });
}

async function runTrainer(
  job: Job,
  { folder, node, lesson, chunks }: { folder: string; node: Installed; lesson: Lesson; chunks: string[] },
): Promise<void> {
  const script = join(folder, ".trainer.js");
  const call = `await train(${indexLiteral(chunks)}, ${JSON.stringify(lesson)});`;
  writeFileSync(script, await withOwnCode(importOwn("train", "cli/deploy/trainer") + call));
  // These would change V8's flags, move the server, or have the application take itself for deployed.
  const inherited = Object.entries(process.env).filter(([name]) =>
    !/^(NODE_OPTIONS|NODE_V8_COVERAGE|PORT|AWS_LAMBDA_(RUNTIME_API|INITIALIZATION_TYPE))$/.test(name)
  );
  const { stdout, stderr, error } = spawnSync(node.path, [...lesson.exposesGc ? ["--expose-gc"] : [], script], {
    cwd: job.project.root,
    env: { ...Object.fromEntries(inherited), SERVER_ADDRESS: "127.0.0.1", SERVER_PORT: "0", NO_COLOR: "1" },
    stdio: ["ignore", "pipe", "pipe"],
    encoding: "utf8",
    timeout: TIME_LIMIT,
    killSignal: "SIGKILL",
    maxBuffer: 2 ** 28,
  });

  const lines = stdout.split("\n");
  const remarks = lines.filter((line) => line.startsWith(SAYS)).map((line): Remark =>
    JSON.parse(line.slice(SAYS.length))
  );
  const output = [...lines.filter((line) => line && !line.startsWith(SAYS)), ...stderr.split("\n")]
    .filter((line) => line.length < 400).slice(-40).join("\n").trim();
  if (remarks.some((remark) => "done" in remark)) {
    for (const remark of remarks) if ("warning" in remark) warn(remark.warning);
    return;
  }
  const doing = remarks.findLast((remark) => "doing" in remark)?.doing ?? "load";
  const what = `did not ${doing}${error ? ` in ${TIME_LIMIT / 1000} s` : ""}`;
  if (doing.startsWith("evaluate") && !lesson.paths.length) {
    warn(`The application ${what}, so the caches are made without running any of it.${output && `\n${output}`}`);
    return await runTrainer(job, { folder, node, chunks, lesson: { ...lesson, harmless: [] } });
  }
  throw new CommandError(
    `In training, the application ${what}${output && `. Its output:\n${output}`}`,
    NOT_FOUND.test(output)
      ? NAME_IT_EXTERNAL
      : "Give the build the variables and services that the application needs, or build without --train.",
  );
}
