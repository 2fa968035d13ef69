// What a manifest was built from. The build and the start take the fingerprints with this same code.
import { findFiles, matcherOf } from "../../base/glob.ts";
import { foldersAt } from "../../config/locations.ts";
import { folderOf } from "../../config/store.ts";
import type { Files } from "../../host/files.ts";
import { outlineOf } from "./outline.ts";

/** Where the build looked, as globs from the project's folder. */
export interface Inputs {
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** The config files, messages and banner that it would embed. */
  readonly config: readonly string[];
}

const DESCRIPTORS = ["package.json", "deno.json", "deno.jsonc"];
const LARGEST_FILE = 16_000_000;

export function isModule(path: string): boolean {
  return /\.(m?[jt]s|[jt]sx)$/.test(path) && !/\.d\.m?ts$/.test(path);
}

/** Whether a module's name says, beyond doubt, that it is a test. */
export function isTest(path: string): boolean {
  return /(^|\/)(__tests__\/|[^/]*[._](test|spec|bench)\.\w+$)/.test(path);
}

/** A short hash for each file that bears on the manifest, by its path. */
export function fingerprintsOf(files: Files, inputs: Inputs): Record<string, string> {
  const list = (folder: string) => files.mayRead(folder) ? files.list(folder) : undefined;
  const read = (path: string) => {
    const bytes = files.mayRead(path) ? files.read(path, LARGEST_FILE) : undefined;
    return new TextDecoder().decode(bytes).replaceAll("\r\n", "\n");
  };
  const configFiles = inputs.config.flatMap((glob) =>
    foldersAt(folderOf(glob), list).flatMap((folder) => (list(folder) ?? []).map((name) => folder + name))
      .filter(matcherOf([glob])).filter((path) => !path.endsWith("/"))
  );
  const modules = findFiles(list, inputs).filter((path) => isModule(path) && !isTest(path));
  const essences = [
    ...DESCRIPTORS.map((path) => [path, essenceOf(read(path))]),
    ...configFiles.sort().map((path) => [path, read(path)]),
    ...modules.map((path) => [path, outlineOf(read(path))]),
  ];
  return Object.fromEntries(essences.filter(([, text]) => text).map(([path, text]) => [path, hash(text)]));
}

/** The fields of a descriptor that the build reads. One with comments counts whole. */
function essenceOf(descriptor: string): string {
  try {
    const { name, version, dependencies, optionalDependencies, imports, vernal } = JSON.parse(descriptor);
    const packages = Object.keys({ ...dependencies, ...optionalDependencies, ...imports }).sort();
    return JSON.stringify([name, version, packages, vernal]);
  } catch {
    return descriptor;
  }
}

/** FNV-1a. It has only to notice an edit. */
function hash(text: string): string {
  let sum = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) sum = Math.imul(sum ^ text.charCodeAt(index), 0x01000193);
  return (sum >>> 0).toString(36);
}
