import type { Namespace } from "./bindings.ts";
import { type Chunk, type Index, link } from "./linker.ts";

/** Evaluates a deployable's entry on Bun, whose `require` takes a chunk's bytecode from the file beside it. */
export function loadOnBun(index: Index): Promise<Namespace> {
  const meta = index.meta as ImportMeta & { require(path: string): Chunk };
  return link(index, (path) => meta.require(path))(index.chunks[0]);
}
