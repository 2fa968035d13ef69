// The depot on workerd, whose clocks cannot be trusted from inside: from the spawn to the end of the first answer.
import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { Child, now } from "../src/cli/bench/child.ts";
import { serve, serveDeployable } from "../src/cli/bench/workerd.ts";
import { readJsonc } from "../src/cli/project.ts";
import { findRuntime } from "../src/cli/runtimes.ts";
import { buildDeployable } from "./bundles.ts";
import { inRounds, medianStart, peak, ratio, runs, type Start } from "./cold-starts.ts";
import { ANSWERS, copyOfDepot } from "./depot.ts";
import { execute, printTable, ROOT } from "./support.ts";

const ROUNDS = runs(7);
const workerd = findRuntime("workerd", ROOT)!;
const project = copyOfDepot("workerd", { "empty.js": 'export default { fetch: () => new Response("") };' });

function folderFor(name: string): string {
  mkdirSync(join(project, "served", name), { recursive: true });
  return join(project, "served", name);
}

/** As people ship a Worker: bundled and minified by wrangler. */
function byWrangler(entry: string, name: string): string[] {
  const env = {
    ...process.env,
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
    XDG_CONFIG_HOME: folderFor("home"),
  };
  const args = ["deploy", entry, "--dry-run", "--minify", "--outdir=bundled"];
  execute(join(ROOT, "node_modules/.bin/wrangler"), args, { cwd: project, env });
  copyFileSync(join(project, "bundled", `${name}.js`), join(folderFor(name), "index.js"));
  return serve(folderFor(name), readJsonc(join(project, "wrangler.json")));
}

function byVernal(out: string, ...flags: string[]): string[] {
  buildDeployable(project, { target: "workers", entry: "hosts/worker.ts", out, flags });
  return serveDeployable(join(project, out), folderFor(out));
}

async function start(args: string[], path: string, expected: string): Promise<Start> {
  const child = new Child(workerd.path, args, { label: "workerd", cwd: project, env: {}, timeout: 30_000 });
  try {
    const port = /"port":(\d+)/.exec(await child.line('{"event":"listen"'))![1];
    const body = await (await fetch(`http://127.0.0.1:${port}${path}`)).text();
    const time = now() - child.spawnedAt;
    if (body !== expected) throw child.failure(`answered ${path} with ${body}`);
    return { time, memory: child.peakMemory()! / 2 ** 20 };
  } finally {
    child.signal("SIGKILL");
    await child.exited;
  }
}

const [HAND, EMPTY] = ["By hand, bundled by wrangler", "An empty Worker"];
const contenders = Object.entries({
  [HAND]: byWrangler("rivals/hand.ts", "hand"),
  [EMPTY]: byWrangler("empty.js", "empty"),
  "**Vernal, no lazy groups**": byVernal("no-groups", "--include=eager/**"),
  "**Vernal, lazy groups**": byVernal("groups"),
});
const paths = Object.keys(ANSWERS);
const takes = contenders.flatMap(([name, args]) =>
  paths.map((path) => () => start(args, path, name === EMPTY ? "" : ANSWERS[path]))
);
const starts = (await inRounds(ROUNDS, takes)).map(medianStart);
const startsOf = (place: number) => starts.slice(place * paths.length, (place + 1) * paths.length);

printTable(`workerd ${workerd.version}: milliseconds from the spawn to the first answer, medians of ${ROUNDS}`, [
  ["workerd", ...paths.map((path) => `\`${path}\``), "Ratio", "Peak MB"],
  ...contenders.map(([name], place) => [
    name,
    ...startsOf(place).map(({ time }) => time),
    ratio(startsOf(place), startsOf(0)).toFixed(2),
    peak(startsOf(place)),
  ]),
]);
