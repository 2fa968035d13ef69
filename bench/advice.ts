// Asks `vernal bench` what to do about the depot with no lazy groups, does it, and sets the gain against the promise.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import type { Report } from "../src/cli/bench/report.ts";
import { probedSubject, type Subject } from "../src/cli/bench/subjects.ts";
import { markerIn } from "../src/cli/deploy/folder.ts";
import type { Installed } from "../src/cli/runtimes.ts";
import { buildDeployable } from "./bundles.ts";
import { inRounds, runs } from "./cold-starts.ts";
import { copyOfDepot } from "./depot.ts";
import { CLI, execute, median, printTable, runtimes, target } from "./support.ts";

const ROUNDS = runs(15);
const PATH = "/hello";

/** For each of the depot's beans: its module, and the lazy group that loads it. */
const GROUPS: Readonly<Record<string, string>> = { users: "users", orders: "orders", tokens: "token" };

/** The depot with a lazy group for each of these beans. The other routes stay eager. */
function followed(beans: readonly string[]): string {
  const lines = Object.entries(GROUPS).map(([bean, name]) =>
    beans.includes(bean)
      ? `export { ${name} } from "../src/groups.ts";`
      : `export { api as ${name} } from "../src/${name}.ts";`
  );
  return ['export { hello } from "../src/hello.ts";', ...lines].join("\n");
}

/** Builds the application whose sources are in `include`, and returns its entry. */
function build(folder: string, include: string, deployedTo: Installed | undefined): string {
  const flags = [`--include=${include}/**`];
  if (deployedTo) return buildDeployable(folder, { target: deployedTo.name, entry: "src/main.ts", out: "dist", flags });
  execute(process.execPath, [CLI, "build", ...flags], { cwd: folder });
  return "src/main.ts";
}

function subjectOf(runtime: Installed, cwd: string, entry: string): Subject {
  const folder = join(cwd, ".probe");
  mkdirSync(folder);
  const deployable = markerIn(join(cwd, "dist"));
  return probedSubject(runtime, {
    entry: join(cwd, entry),
    deployable,
    cwd,
    folder,
    path: PATH,
    timeout: 60_000,
    args: [],
  });
}

const rows: [label: string, before: number, after: number, promised: number, gained: number, ratio: string][] = [];
for (const isDeployed of [true, false]) {
  for (const runtime of runtimes()) {
    const eager = copyOfDepot("advice-before");
    const entry = build(eager, "eager", isDeployed ? runtime : undefined);
    const args = [CLI, "bench", entry, "--runtime", runtime.name, "--path", PATH, "--runs", `${ROUNDS}`, "--json"];
    const { results: [{ advice, total }] }: Report = JSON.parse(execute(process.execPath, args, { cwd: eager }));
    const taken = advice.filter(({ beans }) => beans.length);

    const lazy = copyOfDepot("advice-after", { "followed/app.ts": followed(taken.flatMap(({ beans }) => beans)) });
    build(lazy, "followed", isDeployed ? runtime : undefined);
    const subjects = [eager, lazy].map((folder) => subjectOf(runtime, folder, entry));
    const totals = await inRounds(ROUNDS, subjects.map((subject) => async () => (await subject.sample()).total));
    const [before, after] = totals.map(median);

    // The promise is taken as a share of the start, since the machine's load may have changed since it was made.
    const promised = taken.reduce((sum, { gain }) => sum + gain, 0) * before / total.median;
    const label = `${runtime.name} ${runtime.version}, ${isDeployed ? "deployable" : "source"}`;
    const ratio = (before - after) / promised;
    console.log([`\n${label}`, ...taken.map(({ text }) => `  ${text}`)].join("\n"));
    target(Math.abs(ratio - 1) <= 0.3, `${label}: gained ${ratio.toFixed(2)} of the promise (0.7 to 1.3)`);
    rows.push([label, before, after, promised, before - after, ratio.toFixed(2)]);
  }
}

printTable(`Following the advice: milliseconds from the spawn to the answer to ${PATH}, medians of ${ROUNDS}`, [
  ["Depot", "Before", "After", "Promised", "Gained", "Ratio"],
  ...rows,
]);
