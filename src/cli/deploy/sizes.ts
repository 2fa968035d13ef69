import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { portablePath } from "./maps.ts";
import { packageOf } from "./packages.ts";
import type { BundledChunk } from "./split.ts";

export function kilobytes(bytes: number): string {
  return `${(bytes / 1000).toFixed(1)} kB`;
}

/** A table of the chunks in `folder`: the size of each, when it is loaded, and what makes up most of it. */
export function sizesOf(chunks: readonly BundledChunk[], { folder, root }: { folder: string; root: string }): string {
  const rows = chunks.map((chunk) => {
    const size = statSync(join(folder, chunk.name)).size;
    return [chunk.name, kilobytes(size), loadedWith(chunk, chunks, root), heaviest(chunk, size, root)];
  });
  const table = [["Chunk", "Size", "Loaded", "Heaviest packages"], ...rows];
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  return table.map(([name, size, loaded, packages]) =>
    `${name.padEnd(widths[0])}  ${size.padStart(widths[1])}  ${loaded.padEnd(widths[2])}  ${packages}`.trimEnd()
  ).join("\n");
}

function loadedWith(chunk: BundledChunk, chunks: readonly BundledChunk[], root: string): string {
  const first = chunks.find((other) =>
    (other === chunks[0] || other.load) && (other === chunk || other.imports.includes(chunk.name))
  );
  if (first === chunks[0]) return "at start";
  const path = first?.load && portablePath(resolve(root, first.load.module), root);
  return path ? `with ${packageOf(path) ?? path}` : "on demand";
}

/** The bundler counts bytes before the last of the minifying, so each package gets its share of the final size. */
function heaviest({ modules }: BundledChunk, size: number, root: string): string {
  const weights = new Map<string, number>();
  for (const [module, bytes] of Object.entries(modules)) {
    const name = module.startsWith("vernal:")
      ? "vernal"
      : packageOf(portablePath(resolve(root, module), root)) ?? "your code";
    weights.set(name, (weights.get(name) ?? 0) + bytes);
  }
  const total = [...weights.values()].reduce((sum, bytes) => sum + bytes, 0);
  return [...weights].filter(([, bytes]) => bytes > total / 50).sort((a, b) => b[1] - a[1]).slice(0, 3)
    .map(([name, bytes]) => `${name} ${kilobytes(bytes / total * size)}`).join(", ");
}
