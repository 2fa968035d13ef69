// The starts that are not timed: one to see which beans are used, and a few to see where the imports go.
import { existsSync, realpathSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { warn } from "../command.ts";
import { ancestorsOf, isProject, openProject } from "../project.ts";
import { type Chunks, copyWithoutMaps, modulesIn, sampledCosts, startChunksIn } from "./chunks.ts";
import { type CodeGraph, codeGraphOf } from "./code-graph.ts";
import { type Cost, IMPORTS, type Traced } from "./costs.ts";
import { type Deferrals, deferralsOf } from "./deferrals.ts";
import { isScript, type OwnModules, scanModules } from "./modules.ts";
import type { ProbedBean } from "./probe.ts";
import type { Tick } from "./profile.ts";
import { rehearsedCosts, unitsOf, writeRehearsal } from "./rehearsal.ts";
import type { Sample, Setup, Subject } from "./subjects.ts";

/** What can be read from the application's files. */
export interface Code {
  readonly graph?: CodeGraph;
  readonly sources?: { readonly modules: OwnModules; readonly entry: string; readonly root: string };
  readonly chunks?: Chunks;
}

export interface Explanation {
  readonly tracked: readonly ProbedBean[];
  readonly deferrals: Deferrals;
  readonly traced: readonly Traced[];
}

/** A failure here costs the advice, never the figures. */
export async function readCode(setup: Setup): Promise<Code> {
  let chunks: Chunks | undefined;
  try {
    chunks = setup.deployable && startChunksIn(dirname(setup.entry));
    return chunks ? { chunks, graph: await graphBehind(chunks, setup) } : await readSources(setup);
  } catch (error) {
    const lost = chunks ? "The advice cannot name packages" : "The imports cannot be split";
    warn(`${lost}: ${(error as Error).message}`);
    return { chunks };
  }
}

async function readSources(setup: Setup): Promise<Code> {
  const file = realpathSync(setup.entry);
  const root = ancestorsOf(dirname(file)).find(isProject) ?? realpathSync(setup.cwd);
  const entry = relative(root, file);
  const modules = await scanModules([entry], openProject(root));
  return { sources: { modules, entry, root }, graph: codeGraphOf(modules, [entry], root) };
}

/** A deployable does not hold its sources, so they are read from the project that it is in or is measured from. */
async function graphBehind(chunks: Chunks, { entry, cwd }: Setup): Promise<CodeGraph> {
  if (!chunks.size) throw new Error("the deployable has no source maps. Build it again, and keep its .map files.");
  const files = modulesIn(chunks).filter((path) => isScript(path) && !path.startsWith("outside/"));
  const root = [...ancestorsOf(dirname(dirname(entry))), cwd].find((folder) =>
    files.every((path) => existsSync(join(folder, path)))
  );
  if (!root) throw new Error("the deployable's sources are not here. Run vernal bench in its project.");
  const modules = await scanModules(files, openProject(realpathSync(root)));
  const imported = new Set([...modules.values()].flatMap(({ resolved }) => [...resolved.values()]));
  return codeGraphOf(modules, files.filter((path) => !imported.has(path)), root);
}

export async function explain(
  subject: Subject,
  { code: { graph, sources, chunks }, setup: { entry, folder }, runs }: { code: Code; setup: Setup; runs: number },
): Promise<Explanation> {
  const attempt = <T>(lost: string, work: Promise<T>) =>
    work.catch(({ message }: Error) => void warn(`${lost}. ${message}, in a start that is not timed.`));
  const copy = chunks && subject.runtime.name === "deno"
    ? copyWithoutMaps(dirname(entry), join(folder, "copy"))
    : undefined;
  // Some beans do not work behind a proxy. This start also fills the runtime's caches for the copy.
  const tracked = (await attempt("There is no advice on beans", subject.sample({ tracksUse: true, copy })))?.inside
    ?.beans;
  const deferrals = deferralsOf(tracked ?? [], graph);
  const units = sources && unitsOf(sources.modules, { ...sources, canWait: (id) => deferrals.code.has(id) });
  const rehearsal = units ? writeRehearsal(units, folder) : [];

  const traced: Traced[] = [];
  while (traced.length < runs && (units || chunks)) {
    const sample = await attempt("The imports cannot be split", subject.sample({ profiles: true, rehearsal, copy }));
    if (!sample) break;
    const { parts, ticks = [], inside } = sample;
    const endOfImports = inside!.probeAt + parts[IMPORTS];
    const imports = units
      ? rehearsedCosts(units, { rehearsal: inside!.rehearsal, endOfImports, ticks })
      : sampledCosts(chunks!, ticks.filter(({ at }) => at > inside!.probeAt && at <= endOfImports));
    traced.push({ parts, costs: imports.concat(laterLoads(sample, ticks)) });
  }
  return { tracked: tracked ?? [], deferrals, traced };
}

/** What the runtime loaded of itself after the imports, in the part that made it do so. */
function laterLoads({ parts, inside }: Sample, ticks: readonly Tick[]): Cost[] {
  let end = inside!.runAt - inside!.offset;
  return Object.entries(parts).flatMap(([part, length], index) => {
    const start = end;
    end += length;
    return ticks.filter(({ at, loading }) => index > 1 && loading && at > start && at <= end).map((tick): Cost => (
      { part, kind: "runtime", name: tick.loading!, compiling: 0, evaluating: tick.duration }
    ));
  });
}
