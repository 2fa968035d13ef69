// V8 compares only the length of the source with a cache, and does not check the cache's own bytes: a stale one would
// run old code, and a damaged one can crash the process. So a cache's file starts with a checksum of each.
//
//   format | checksum of the chunk | checksum of the rest | 0 | V8's data       (32 bits each, little-endian)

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
const HEADER = 16;

/** V8 takes a cache only under the flags that it was made under, and Lambda starts Node with `--expose-gc`. */
export function cachePathOf(chunkPath: string, exposesGc: boolean): string {
  return `${chunkPath}${exposesGc ? ".gc" : ""}.cache`;
}

/** The content of a cache's file. */
export function seal(source: Uint8Array, data: Uint8Array): Uint8Array {
  const file = new Uint8Array(HEADER + data.length);
  const header = new DataView(file.buffer);
  [FORMAT, checksum(source), checksum(data)].forEach((word, index) => header.setInt32(4 * index, word, true));
  file.set(data, HEADER);
  return file;
}

/** V8's data from a cache's file, or why it must not be used. */
export function unseal(source: Uint8Array, file: Uint8Array): Uint8Array | CacheState {
  if (file.length <= HEADER) return "damaged";
  const header = new DataView(file.buffer, file.byteOffset, HEADER);
  const data = file.subarray(HEADER);
  if (header.getInt32(0, true) !== FORMAT || header.getInt32(8, true) !== checksum(data)) return "damaged";
  return header.getInt32(4, true) === checksum(source) ? data : "stale";
}

/** Finds accidents, not forgeries. Loading `node:zlib` or `node:crypto` for theirs would take longer than this does. */
function checksum(bytes: Uint8Array): number {
  const aligned = bytes.byteOffset % 4 ? new Uint8Array(bytes) : bytes;
  const words = new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length >> 2);
  let sum = bytes.length;
  for (let index = 0; index < words.length; index++) sum = (sum << 5) + sum + (sum >>> 27) + words[index] | 0;
  for (let index = 4 * words.length; index < bytes.length; index++) sum = (sum << 5) + sum + bytes[index] | 0;
  return sum;
}
