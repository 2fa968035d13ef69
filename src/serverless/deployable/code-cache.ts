// V8 compares only the length of the source with a cache, and does not check the cache's own bytes: a stale one would
// run old code, and a damaged one can crash the process. So a cache's file holds a copy of each to compare with:
//
//   format (32 bits) | length of V8's data (32 bits) | V8's data | the same again | the chunk that it was made from
//
// Checksums would be smaller. But comparing is native code, and takes a quarter of the time of summing in a cold
// JavaScript loop, or of loading node:zlib or node:crypto.
import type { Buffer } from "node:buffer";

/** What became of a chunk's cache. `rejected` is V8's verdict on one from another version or made under other flags. */
export type CacheState = "used" | "missing" | "stale" | "damaged" | "rejected";

/** One chunk's meeting with its cache. */
export interface CacheUse {
  readonly chunk: string;
  readonly state: CacheState;
}

/** The uses so far, and who is to hear of later ones. */
export interface CacheLog {
  readonly uses: CacheUse[];
  onUse?(use: CacheUse): void;
}

const FORMAT = 1;
const HEADER = 8;
/** The copies are read this many bytes at a time, since touching fresh memory takes longer than reading or comparing. */
const BLOCK = 32 * 1024;

/** V8 takes a cache only under the flags that it was made under, and Lambda starts Node with `--expose-gc`. */
export function cachePathOf(chunkPath: string, exposesGc: boolean): string {
  return `${chunkPath}${exposesGc ? ".gc" : ""}.cache`;
}

/** The content of a cache's file. */
export function seal(source: Buffer, data: Buffer): Buffer {
  const file = globalThis.Buffer.concat([new Uint8Array(HEADER), data, data, source]);
  file.writeUInt32LE(FORMAT, 0);
  file.writeUInt32LE(data.length, 4);
  return file;
}

/** V8's data from the cache's file at `path`, or why it must not be used. */
export function unseal(source: Buffer, path: string): Buffer | CacheState {
  const { closeSync, openSync } = globalThis.process.getBuiltinModule("node:fs");
  let file: number | undefined;
  try {
    return dataOf(file = openSync(path, "r"), source);
  } catch {
    return file === undefined ? "missing" : "damaged";
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function dataOf(file: number, source: Buffer): Buffer | CacheState {
  const { readSync } = globalThis.process.getBuiltinModule("node:fs");
  const block = globalThis.Buffer.allocUnsafe(BLOCK);
  const next = (length: number, into = block) => into.subarray(0, readSync(file, into, 0, length, null));
  const goesOnWith = (expected: Buffer) => {
    for (let at = 0; at < expected.length; at += BLOCK) {
      const part = expected.subarray(at, at + BLOCK);
      if (!part.equals(next(part.length))) return false;
    }
    return true;
  };

  const header = next(HEADER);
  if (header.length < HEADER || header.readUInt32LE(0) !== FORMAT) return "damaged";
  const length = header.readUInt32LE(4);
  const data = next(length, globalThis.Buffer.allocUnsafe(length));
  if (!length || data.length < length || !goesOnWith(data)) return "damaged";
  return goesOnWith(source) && !next(1).length ? data : "stale";
}
