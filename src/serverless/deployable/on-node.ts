import type { Script } from "node:vm";
import type { Namespace } from "./bindings.ts";
import { type CacheLog, cachePathOf, type CacheState, unseal } from "./code-cache.ts";
import { type Index, link } from "./linker.ts";

/** Evaluates a deployable's entry on Node, each chunk from its code cache if that is sound. */
export function loadOnNode(index: Index): Promise<Namespace> {
  const caches: CacheLog = { uses: [] };
  const read = (path: string) => {
    const { script, state } = compile(path);
    const use = { chunk: path.slice(path.lastIndexOf("/") + 1), state };
    caches.uses.push(use);
    caches.onUse?.(use);
    return script.runInThisContext();
  };
  return link(index, read, caches)(index.chunks[0]);
}

function compile(path: string): { script: Script; state: CacheState } {
  const { readFileSync } = globalThis.process.getBuiltinModule("node:fs");
  const { Script } = globalThis.process.getBuiltinModule("node:vm");
  const source = readFileSync(path);
  const cache = unseal(source, cachePathOf(path, "gc" in globalThis));
  const cachedData = typeof cache === "string" ? undefined : cache;
  const script = new Script(source.toString(), { filename: path, cachedData });
  return { script, state: typeof cache === "string" ? cache : script.cachedDataRejected ? "rejected" : "used" };
}
