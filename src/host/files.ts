import { globals, isGranted } from "./globals.ts";
import type { Runtime } from "./runtime.ts";

/** Read-only access to files, by paths that are absolute or relative to the working directory. */
export interface Files {
  /** The absolute form of a path. */
  absolute(path: string): string;
  /** False where Deno would refuse or prompt. */
  mayRead(path: string): boolean;
  /** `undefined` if nothing is there. Links are followed. */
  stat(path: string): { isFolder: boolean; size: number } | undefined;
  /** The names in a folder, those of folders ending in a slash; `undefined` if there is no such folder. */
  list(folder: string): string[] | undefined;
  read(path: string): Uint8Array;
}

/** The runtime's file system, or `undefined` where it has none. Calls are synchronous: that is faster for small files. */
export function openFiles(runtime: Runtime, cwd = "."): Files | undefined {
  if (runtime === "workerd" || runtime === "other") return undefined;
  const system = runtime === "deno" ? denoSystem() : nodeSystem();
  const root = isAbsolute(cwd) ? cwd : `${(globals.Deno ?? globals.process).cwd()}/${cwd}`;
  const absolute = (path: string) => isAbsolute(path) ? path : `${root}/${path}`;
  const stat = (path: string) => unlessMissing(() => system.stat(absolute(path)));
  return {
    absolute,
    stat,
    mayRead: (path) => isGranted({ name: "read", path: absolute(path) }),
    read: (path) => system.read(absolute(path)),
    list: (folder) =>
      unlessMissing(() =>
        system.list(absolute(folder)).map(({ name, isDirectory, isSymlink }) =>
          isDirectory || (isSymlink && stat(folder + name)?.isFolder) ? `${name}/` : name
        )
      ),
  };
}

function isAbsolute(path: string): boolean {
  return /^([/\\]|[a-z]:[/\\])/i.test(path);
}

function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP"].includes((error as { code: string }).code)) return undefined;
    throw error;
  }
}

interface System {
  stat(path: string): { isFolder: boolean; size: number };
  list(path: string): { name: string; isDirectory: boolean; isSymlink: boolean }[];
  read(path: string): Uint8Array;
}

function denoSystem(): System {
  const deno = globals.Deno!;
  return {
    stat(path) {
      const { isDirectory, size } = deno.statSync(path);
      return { isFolder: isDirectory, size };
    },
    list: (path) => [...deno.readDirSync(path)],
    read: (path) => deno.readFileSync(path),
  };
}

function nodeSystem(): System {
  const fs = globals.process.getBuiltinModule("node:fs");
  return {
    stat(path) {
      const stats = fs.statSync(path);
      return { isFolder: stats.isDirectory(), size: stats.size };
    },
    list: (path) =>
      fs.readdirSync(path, { withFileTypes: true }).map((entry) => ({
        name: entry.name,
        isDirectory: entry.isDirectory(),
        isSymlink: entry.isSymbolicLink(),
      })),
    read: (path) => fs.readFileSync(path),
  };
}

/** Fills `bytes` from the kernel's generator. Says whether it could. */
export function readKernelRandom(bytes: Uint8Array): boolean {
  const path = "/dev/urandom";
  if (!isGranted({ name: "read", path })) return false;
  const fs = globals.process.getBuiltinModule("node:fs");
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, "r");
    return fs.readSync(descriptor, bytes) === bytes.length;
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
