// V8's code cache and Bun's bytecode are for scripts, not for ES modules. So a deployable's chunks are functions, and
// this file does for them what the runtime does for modules.
import { builtinBindings, liveBindings, type Namespace, namespaceOf } from "./bindings.ts";
import type { CacheLog } from "./code-cache.ts";
import { requireFrom } from "./require.ts";

/** What the file of a chunk evaluates to. */
export interface Chunk {
  /** The chunks to evaluate before this one. */
  readonly imports: readonly string[];
  /** Runs its code, and gives its exports. */
  run(require: (id: string) => unknown, module: Module, process: NodeJS.Process): Promise<Namespace>;
}

/** What a chunk has in place of the syntax that only modules may use. */
export interface Module {
  readonly meta: ImportMeta;
  /** For the code that reports on the caches, which is in a chunk so as to be cached itself. */
  readonly caches: CacheLog;
  import(specifier: string, options?: ImportCallOptions): Promise<unknown>;
}

/** What `index.js` knows. */
export interface Index {
  readonly meta: ImportMeta;
  /** The specifier of each chunk, such as `./users-A1B2C3D4.js`. The entry's comes first. */
  readonly chunks: readonly string[];
  /** The runtime's own `import()`, as written in `index.js`. */
  import(specifier: string, options?: ImportCallOptions): Promise<Namespace>;
}

/** Marks a `require` that stands for an import statement of something outside the bundle. */
export const IMPORTED = "vernal-import:";

/** Gives the function that imports a chunk. `read` turns the path of a chunk's file into its value. */
export function link(
  index: Index,
  read: (path: string) => Chunk,
  caches: CacheLog = { uses: [] },
): (chunk: string) => Promise<Namespace> {
  const opened = new Map<string, Chunk>();
  const evaluations = new Map<string, Promise<Namespace>>();
  const loaded = new Map<string, Namespace>();
  const requireFile = requireFrom(index.meta.url);
  const pathOf = (name: string) => index.meta.dirname + name.slice(1);

  // As with a module, one that has thrown keeps its error. One that could not be read is tried again.
  async function importChunk(name: string): Promise<Namespace> {
    if (loaded.has(name)) return loaded.get(name)!;
    const chunk = opened.get(name) ?? read(pathOf(name));
    opened.set(name, chunk);
    for (const other of chunk.imports) await importChunk(other);
    if (!evaluations.has(name)) evaluations.set(name, chunk.run(require, moduleOf(name), globalThis.process));
    loaded.set(name, await evaluations.get(name)!);
    return loaded.get(name)!;
  }

  async function importAny(specifier: string, options?: ImportCallOptions): Promise<Namespace> {
    // Never at once: the importer may be in the middle of its own evaluation, and the chunk may import it.
    if (index.chunks.includes(specifier)) return Promise.resolve(specifier).then(importChunk);
    // An import of a built-in reads all of its exports, and some of those take tens of milliseconds to make.
    const builtin = /^node:/.test(specifier) && globalThis.process.getBuiltinModule(specifier);
    if (builtin) return namespaceOf(builtin);
    loaded.set(IMPORTED + specifier, await index.import(specifier, options));
    return loaded.get(IMPORTED + specifier)!;
  }

  function require(id: string): unknown {
    if (id.startsWith(`${IMPORTED}node:`)) return builtinBindings(id.slice(IMPORTED.length));
    if (id.startsWith(IMPORTED)) return liveBindings(() => loaded.get(id)!);
    return loaded.get(id) ?? requireFile(id);
  }
  Object.assign(require, requireFile);

  function moduleOf(name: string): Module {
    if (name === index.chunks[0]) return { meta: index.meta, caches, import: importAny };
    const url = new URL(name, index.meta.url).href;
    const resolve = (specifier: string) => index.meta.resolve(specifier);
    // The entry is in a shared chunk if lazy code imports it. In other modules the build has made `main` false.
    const { dirname, main } = index.meta;
    const own = { url, filename: pathOf(name), dirname, main, resolve };
    return { meta: Object.setPrototypeOf(own, index.meta), caches, import: importAny };
  }

  return importChunk;
}
