// The deployable's folder is replaced whole, so the build must be sure that it is its own.
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import process from "node:process";
import { CommandError, VERSION } from "../command.ts";
import type { Job, TargetName } from "./targets.ts";

/** The file that says that a folder is a deployable. */
export const MARKER = "vernal.deployable.json";
const FORMAT = 1;

/** What that file holds. */
export interface Marker {
  readonly format: number;
  readonly target: TargetName;
  /** The version of Vernal that built it. */
  readonly vernal: string;
  /** The entry's exports. */
  readonly exports: readonly string[];
}

export function markerIn(folder: string): Marker | undefined {
  try {
    const marker = JSON.parse(readFileSync(join(folder, MARKER), "utf8"));
    return Number.isInteger(marker.format) ? marker : undefined;
  } catch {
    return undefined;
  }
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** Refuses a folder that holds anything of the user's. */
export function checkFolder({ out, entry, project: { root } }: Job): void {
  const shown = relative(root, out) || ".";
  const refuse = (why: string, action = "Choose another --out.") => {
    throw new CommandError(`Cannot write the deployable to ${shown}: ${why}`, action);
  };
  const real = realPathOf(out);
  if (isWithin(real, realpathSync(root))) refuse("the project is in it");
  if (isWithin(real, realpathSync(entry))) refuse("the entry is in it");
  if (isWithin(realPathOf(join(root, "src")), real)) refuse("it is among the sources, which the next build would scan");
  const stats = lstatSync(out, { throwIfNoEntry: false });
  if (!stats) return;
  if (!stats.isDirectory()) {
    refuse(`it is a ${stats.isSymbolicLink() ? "link" : "file"}, and with --target, --out names a folder`);
  }
  const names = readdirSync(out);
  const marker = markerIn(out);
  if (marker && marker.format > FORMAT) refuse("a later Vernal wrote it", `Remove ${shown}, or upgrade Vernal.`);
  if (names.includes(".git")) refuse("it is a Git repository, which would be lost when the folder is replaced");
  if (marker || !names.length || isPlainBundle(out, names)) return;
  refuse(
    `it has files that vernal build did not write (${names.slice(0, 3).join(", ")}${names.length > 3 ? ", …" : ""})`,
    `If they are only an earlier bundle, remove ${shown}. Otherwise choose another --out.`,
  );
}

/** Whether all that a folder holds is what the `bundle` script of `vernal init` writes: Vernal, minified in one file. */
function isPlainBundle(folder: string, names: string[]): boolean {
  return `${names}` === "index.mjs" && readFileSync(join(folder, "index.mjs"), "utf8").includes('"vernal.probe"');
}

/** Follows the links in as much of a path as exists. */
function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPathOf(dirname(path)), basename(path));
}

export function writeMarker(folder: string, { target }: Job, exports: readonly string[]): void {
  const marker: Marker = { format: FORMAT, target: target.name, vernal: VERSION, exports };
  writeFiles(folder, { [MARKER]: `${JSON.stringify(marker, null, 2)}\n`, "package.json": '{ "type": "module" }\n' });
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Has `fill` write into a folder beside `out`, which takes its place only if that succeeds. */
export async function replaceFolder(out: string, fill: (folder: string) => Promise<void>): Promise<void> {
  const [fresh, old] = ["new", "old"].map((age) => join(dirname(out), `.vernal-${age}-${process.pid}`));
  const cleanUp = () => [fresh, old].forEach((folder) => rmSync(folder, { recursive: true, force: true }));
  const interrupt = () => (cleanUp(), process.exit(130));
  cleanUp();
  mkdirSync(fresh, { recursive: true });
  process.once("SIGINT", interrupt);
  try {
    await fill(realpathSync(fresh));
    if (existsSync(out)) renameSync(out, old);
    renameSync(fresh, out);
  } finally {
    process.off("SIGINT", interrupt);
    cleanUp();
  }
}
