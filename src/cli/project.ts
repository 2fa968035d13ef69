import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { CommandError } from "./command.ts";

/** A folder's `package.json` and `deno.json`, as one. */
export interface Project {
  readonly root: string;
  readonly name?: string;
  readonly version?: string;
  readonly dependencies: readonly string[];
  readonly peers: readonly string[];
  /** Deno's import map. */
  readonly imports: Readonly<Record<string, string>>;
  /** The `vernal` field: what a starter offers, and what an application scans and leaves unbundled. */
  readonly vernal: Readonly<Partial<Record<typeof LISTS[number], string[]>>>;
}

interface Descriptor extends Partial<Pick<Project, "name" | "version" | "imports" | "vernal">> {
  dependencies?: object;
  optionalDependencies?: object;
  peerDependencies?: object;
}

const LISTS = ["sources", "include", "exclude", "external"] as const;
const DESCRIPTORS = ["package.json", "deno.json", "deno.jsonc"];

export function openProject(root: string): Project {
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
    throw new CommandError(`There is no folder ${root}`, undefined, 2);
  }
  const [npm, ...denos] = DESCRIPTORS.map((name) => readDescriptor(join(root, name)));
  const deno: Descriptor = Object.assign({}, ...denos);
  const vernal = { ...deno.vernal, ...npm.vernal };
  for (const key of LISTS) {
    const list = vernal[key] ?? [];
    if (Array.isArray(list) && list.every((item) => typeof item === "string")) continue;
    throw new CommandError(`"vernal.${key}" in ${root} is not a list of strings`, `Write it as "${key}": ["..."].`);
  }
  return {
    root,
    name: npm.name ?? deno.name,
    version: npm.version ?? deno.version,
    dependencies: Object.keys({ ...npm.dependencies, ...npm.optionalDependencies }),
    peers: Object.keys(npm.peerDependencies ?? {}),
    imports: deno.imports ?? {},
    vernal,
  };
}

function readDescriptor(path: string): Descriptor {
  return existsSync(path) ? readJsonc(path) : {};
}

/** Reads JSON that may have comments and trailing commas, as Deno's and wrangler's files may. */
export function readJsonc<T>(path: string): T {
  // Strings are matched first, so that what is inside them is kept.
  const keepStrings = (match: string) => match[0] === '"' ? match : "";
  const text = readFileSync(path, "utf8").replace(/^\ufeff/, "")
    .replace(/"(?:[^"\\]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, keepStrings)
    .replace(/"(?:[^"\\]|\\.)*"|,(?=\s*[\]}])/g, keepStrings);
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw new CommandError(`${path} is not valid JSON`, "Correct it.");
  }
}

/** A folder, then each one above it. */
export function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}

/** Where a package is installed, as seen from a folder. */
export function findPackage(name: string, from: string): string | undefined {
  return ancestorsOf(from).map((folder) => join(folder, "node_modules", name)).find(isProject);
}

export function isProject(folder: string): boolean {
  return DESCRIPTORS.some((name) => existsSync(join(folder, name)));
}
