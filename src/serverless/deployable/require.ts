/** As much of `require` as bundled CommonJS code uses. */
export interface Require {
  (id: string): unknown;
  resolve(id: string, options?: { paths?: string[] }): string;
  /** Empty, since bundled modules are in no cache that could be cleared. */
  cache: object;
}

/** A `require` that costs nothing until it is called. On Deno, making a real one loads the Node compatibility layer. */
export function requireFrom(url: string): Require {
  let made: NodeJS.Require | undefined;
  const real = () => made ??= globalThis.process.getBuiltinModule("node:module").createRequire(url);
  const require = (id: string) => {
    if (!globalThis.process) throw new Error(`Cannot require "${id}": this runtime has no Node modules`);
    return globalThis.process.getBuiltinModule(id) ?? real()(id);
  };
  require.resolve = (id: string, options?: { paths?: string[] }) => real().resolve(id, options);
  require.cache = {};
  return require;
}
