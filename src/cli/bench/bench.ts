import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { constants, cpus, platform, tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import process from "node:process";
import { toMilliseconds } from "../../environment/binding/conversion.ts";
import { BLOB } from "../build/snapshot.ts";
import { CommandError, note, parseFlags, say, splitArguments, usageError, warn } from "../command.ts";
import { markerIn } from "../deploy/folder.ts";
import { targetNamed } from "../deploy/targets.ts";
import { findRuntime, runsTypeScript, runtimeNamed } from "../runtimes.ts";
import { abandonChildren } from "./child.ts";
import { type Code, explain, readCode } from "./explain.ts";
import { toHtml } from "./html.ts";
import { compare, FORMAT, labelOf, type Report, type Result, resultOf } from "./report.ts";
import { openReport } from "./saved.ts";
import { probedSubject, restoredSubject, type Sample, type Setup, type Subject } from "./subjects.ts";
import { showProgress, toTerminal } from "./terminal.ts";
import { toTrace } from "./trace.ts";
import { workerSubject } from "./worker-subject.ts";

/** The most starts, on each runtime, that are traced to split the imports. */
const TRACED_RUNS = 5;

export const help = `Usage: vernal bench <entry> [options] [-- application arguments]

Starts the application in fresh processes, on each runtime that is installed, shows where the time goes, and
says what to change.
The index.js of a deployable is started as its target would start it.

  --runtime <names>    deno, bun, node or workerd, separated by commas (default: all that suit the entry)
  --runs <count>       Timed starts on each (default: 15)
  --path <path>        The first request, which must succeed (default: /, with any status below 500)
  --snapshot <blob>    Also measure a restore (default: ${BLOB}, if the entry calls snapshot)
  --json [file]        Save the results, or print them
  --html <file>        Write one self-contained page
  --trace <file>       Write a trace for Perfetto
  --baseline <file>    Compare with saved results
  --budget <time>      Fail if a median total is above this, such as 150ms
  --timeout <time>     How long a start may take (default: 30s)`;

export async function run(argv: string[]): Promise<number> {
  const [written, args] = splitArguments(argv);
  const own = written.map((arg, index, all) =>
    arg === "--json" && !all[index + 1]?.endsWith(".json") ? "--json=-" : arg
  );
  const text = { type: "string" } as const;
  const { values: flags, positionals: [entry] } = parseFlags(own, {
    runtime: { type: "string", multiple: true },
    runs: { type: "string", default: "15" },
    timeout: { type: "string", default: "30s" },
    path: text,
    snapshot: text,
    json: text,
    html: text,
    trace: text,
    baseline: text,
    budget: text,
  }, 1);
  if (!entry) throw usageError("Name the application's entry file");
  for (const file of [entry, flags.snapshot]) {
    if (file && !existsSync(file)) throw usageError(`There is no file ${file}`);
  }
  if (!/^[1-9]\d*$/.test(flags.runs)) throw usageError("--runs must be a whole number above 0");
  if (flags.path && !flags.path.startsWith("/")) throw usageError("--path must start with /");
  const budget = flags.budget === undefined ? Infinity : durationOf("--budget", flags.budget);
  const timeout = durationOf("--timeout", flags.timeout);
  const baseline = flags.baseline ? openReport(flags.baseline) : undefined;

  const deployable = basename(entry) === "index.js" ? markerIn(dirname(entry)) : undefined;
  // Beside the entry, since Deno looks for the project from the script that it is given. A deployable may be read-only.
  const folder = mkdtempSync(join(deployable ? tmpdir() : dirname(resolve(entry)), ".vernal-bench-"));
  const cleanUp = () => rmSync(folder, { recursive: true, force: true });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, () => abandonChildren(() => (cleanUp(), process.exit(128 + constants.signals[signal]))));
  }
  const setup = { entry: resolve(entry), deployable, cwd: process.cwd(), folder, path: flags.path, timeout, args };
  let results: Result[];
  try {
    const subjects = await subjectsFor(setup, flags.runtime?.join().split(","), flags.snapshot);
    results = await measure(subjects, setup, +flags.runs);
  } finally {
    cleanUp();
  }

  const machine = `${cpus()[0]?.model.trim()}, ${cpus().length} cores, ${platform()}`;
  if (baseline) results = results.map((result) => ({ ...result, baseline: compare(result, baseline) }));
  if (baseline && baseline.machine !== machine) warn(`The baseline is from another machine: ${baseline.machine}`);
  for (const result of baseline ? results : []) {
    if (!result.baseline) warn(`The baseline has nothing for ${labelOf(result)}`);
  }
  const report: Report = { format: FORMAT, entry, path: flags.path, date: new Date().toISOString(), machine, results };
  const json = JSON.stringify(report, null, 2);
  say(flags.json === "-" ? json : toTerminal(report));
  if (flags.json && flags.json !== "-") save(flags.json, `${json}\n`);
  if (flags.html) save(flags.html, toHtml(report));
  if (flags.trace) save(flags.trace, JSON.stringify(toTrace(report)));

  const over = results.filter(({ total }) => total.median > budget);
  for (const result of over) {
    note(`error: ${labelOf(result)} takes ${result.total.median.toFixed(1)} ms, over the budget of ${budget} ms`);
  }
  return over.length ? 1 : 0;
}

function durationOf(flag: string, text: string): number {
  const milliseconds = toMilliseconds(text);
  if (!milliseconds || milliseconds < 0) throw usageError(`${flag} must be a time such as 150ms or 2s`);
  return milliseconds;
}

function save(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

async function subjectsFor(setup: Setup, asked: string[] | undefined, blob: string | undefined): Promise<Subject[]> {
  const code = readFileSync(setup.entry, "utf8");
  const subjects: Subject[] = [];
  const own = setup.deployable && targetNamed(setup.deployable.target).runtime;
  if (own && asked?.some((name) => name !== own)) {
    throw usageError(`This deployable was built for ${setup.deployable!.target}, so it runs on ${own} alone`);
  }
  const suited = own ? [own] : /vernal\/workers/.test(code) ? ["workerd"] : ["deno", "bun", "node"];
  for (const name of new Set(asked ?? suited)) {
    const runtime = findRuntime(runtimeNamed(name), setup.cwd);
    const isTooOld = runtime?.name === "node" && /\.m?ts$/.test(setup.entry) && !runsTypeScript(runtime.version);
    const why = isTooOld ? `Node ${runtime.version} cannot run TypeScript` : `${name} is not installed`;
    if (runtime && !isTooOld) {
      subjects.push(name === "workerd" ? await workerSubject(runtime, setup) : probedSubject(runtime, setup));
    } else if (asked) throw new CommandError(why, "Install it, or leave it out of --runtime.");
    else note(`Skipped: ${why}`);
  }
  blob ??= /vernal\/snapshot/.test(code) && existsSync(BLOB) && (asked?.includes("node") ?? true) ? BLOB : undefined;
  const node = blob && findRuntime("node", setup.cwd);
  if (node) subjects.push(restoredSubject(node, resolve(blob!), setup));
  if (!subjects.length) {
    throw new CommandError("No runtime can run this entry", "Install one; each is a package on npm.");
  }
  return subjects;
}

/** Round by round, so that a change in the machine's load falls on all subjects alike. The first round is not timed. */
async function measure(subjects: Subject[], setup: Setup, runs: number): Promise<Result[]> {
  const samples = subjects.map((): Sample[] => []);
  const total = (runs + 2) * subjects.length;
  let done = 0;
  try {
    for (let round = 0; round <= runs; round++) {
      for (const [index, subject] of subjects.entries()) {
        showProgress(done++, total);
        samples[index].push(await subject.sample());
      }
    }
    const results: Result[] = [];
    let code: Code | undefined;
    for (const [index, subject] of subjects.entries()) {
      showProgress(done++, total);
      const explanation = samples[index][0].inside && await explain(subject, {
        code: code ??= await readCode(setup),
        setup,
        runs: Math.min(TRACED_RUNS, Math.ceil(runs / 3)),
      }).catch(({ message }: Error) =>
        void warn(`On ${subject.runtime.name} the start could not be traced: ${message}`)
      );
      results.push(resultOf(subject, samples[index].slice(1), { explanation, setup }));
    }
    return results;
  } finally {
    showProgress(total, total);
    for (const subject of subjects) await subject.close?.();
  }
}
