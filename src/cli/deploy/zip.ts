import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { crc32, deflateRawSync } from "node:zlib";
import { CommandError } from "../command.ts";

const [LOCAL_HEADER, CENTRAL_HEADER, END] = [0x04034b50, 0x02014b50, 0x06054b50];
const [VERSION, MADE_ON_UNIX, UTF8_NAMES, DEFLATED] = [20, 3 << 8, 1 << 11, 8];
/** The first of January 1980, so that the same files give the same archive. */
const [TIME, DATE] = [0, 0x21];

/** The files in a folder as a zip archive. All can be read by anyone, as Lambda runs them as another user. */
export function zipOf(folder: string): Uint8Array {
  const paths = (readdirSync(folder, { recursive: true }) as string[]).filter((path) =>
    statSync(join(folder, path)).isFile()
  ).sort();
  if (paths.length > 0xffff) {
    throw new CommandError(
      `The deployable has ${paths.length} files, too many for a zip`,
      "Name fewer packages external.",
    );
  }
  const entries: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const path of paths) {
    const name = Buffer.from(path.split(sep).join("/"));
    const content = readFileSync(join(folder, path));
    const packed = deflateRawSync(content);
    const mode = statSync(join(folder, path)).mode & 0o100 ? 0o100755 : 0o100644;
    const description = Buffer.concat([
      shorts(VERSION, UTF8_NAMES, DEFLATED, TIME, DATE),
      longs(crc32(content), packed.length, content.length),
      shorts(name.length, 0),
    ]);
    directory.push(
      longs(CENTRAL_HEADER),
      shorts(MADE_ON_UNIX | VERSION),
      description,
      shorts(0, 0, 0),
      longs(mode * 0x10000, offset),
      name,
    );
    entries.push(Buffer.concat([longs(LOCAL_HEADER), description, name, packed]));
    offset += entries.at(-1)!.length;
  }
  const listing = Buffer.concat(directory);
  return Buffer.concat([
    ...entries,
    listing,
    longs(END),
    shorts(0, 0, paths.length, paths.length),
    longs(listing.length, offset),
    shorts(0),
  ]);
}

function shorts(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value & 0xff, value >>> 8]));
}

function longs(...values: number[]): Buffer {
  return shorts(...values.flatMap((value) => [value & 0xffff, value >>> 16]));
}
