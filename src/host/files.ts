import { globals, isGranted } from "./globals.ts";
import type { Runtime } from "./runtime.ts";

/** Read-only access to files, by paths that are absolute or relative to the working directory. */
export interface Files {
  /** The absolute form of a path. */
  absolute(path: string): string;
  /** False where Deno would refuse or prompt. */
  mayRead(path: string): boolean;
  /** `undefined` if nothing is there. Links are followed. */
  stat(path: string): { isFolder: boolean } | undefined;
  /** The names in a folder, those of folders ending in a slash; `undefined` if there is no such folder. */
  list(folder: string): string[] | undefined;
  /** A file's bytes, stopping once there are more than `most`; `undefined` if there is no such file. */
  read(path: string, most: number): Uint8Array | undefined;
}

/** The runtime's file system, or `undefined` where it has none. Calls are synchronous: that is faster for small files. */
export function openFiles(runtime: Runtime, cwd = "."): Files | undefined {
  if (runtime === "workerd" || runtime === "other") return undefined;
  const system = runtime === "deno" ? denoSystem() : nodeSystem();
  const absolute = absoluteFrom(cwd);
  const stat = (path: string) => unlessMissing(() => system.stat(absolute(path)));
  return {
    absolute,
    stat,
    mayRead: (path) => isGranted({ name: "read", path: absolute(path) }),
    read(path, most) {
      try {
        return unlessMissing(() => readBytes(absolute(path), most));
      } catch (error) {
        if (stat(path)?.isFolder) return undefined; // Systems disagree on the error for that.
        throw error;
      }
    },
    list: (folder) =>
      unlessMissing(() =>
        system.list(absolute(folder)).map(({ name, isDirectory, isSymlink }) =>
          isDirectory || (isSymlink && stat(folder + name)?.isFolder) ? `${name}/` : name
        )
      ),
  };
}

/** What makes paths absolute, for a working directory that may itself be relative. */
export function absoluteFrom(cwd = "."): (path: string) => string {
  const root = isAbsolute(cwd) ? cwd : `${(globals.Deno ?? globals.process).cwd()}/${cwd}`;
  return (path) => isAbsolute(path) ? path : `${root}/${path}`;
}

function isAbsolute(path: string): boolean {
  return path[0] === "/" || path[0] === "\\" || (path[1] === ":" && /^[a-z]:[/\\]/i.test(path));
}

function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP"].includes((error as { code: string }).code)) return undefined;
    throw error;
  }
}

/**
 * A file's bytes, stopping once there are more than `most`. The size is not asked first: a device or a pipe has none,
 * and on Deno the dates in the answer load the time zones.
 */
export function readBytes(path: string, most: number): Uint8Array {
  const file = open(path);
  let bytes = new Uint8Array(4096);
  let length = 0;
  try {
    for (let count; length <= most && (count = file.readSync(bytes.subarray(length)));) {
      length += count;
      if (length < bytes.length) continue;
      const full = bytes;
      bytes = new Uint8Array(length * 2);
      bytes.set(full);
    }
  } finally {
    file.close();
  }
  return bytes.subarray(0, length);
}

interface OpenFile {
  readSync(bytes: Uint8Array): number | null;
  close(): void;
}

function open(path: string): OpenFile {
  if (globals.Deno) return globals.Deno.openSync(path);
  const fs = globals.process.getBuiltinModule("node:fs");
  const descriptor = fs.openSync(path, "r");
  return { readSync: (bytes) => fs.readSync(descriptor, bytes), close: () => fs.closeSync(descriptor) };
}

interface System {
  stat(path: string): { isFolder: boolean };
  list(path: string): { name: string; isDirectory: boolean; isSymlink: boolean }[];
}

function denoSystem(): System {
  const deno = globals.Deno!;
  return {
    stat: (path) => ({ isFolder: deno.statSync(path).isDirectory }),
    list: (path) => [...deno.readDirSync(path)],
  };
}

function nodeSystem(): System {
  const fs = globals.process.getBuiltinModule("node:fs");
  return {
    stat: (path) => ({ isFolder: fs.statSync(path).isDirectory() }),
    list: (path) =>
      fs.readdirSync(path, { withFileTypes: true }).map((entry) => ({
        name: entry.name,
        isDirectory: entry.isDirectory(),
        isSymlink: entry.isSymbolicLink(),
      })),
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
