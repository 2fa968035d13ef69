// A chunk reads each name that it has imported from an object, at the place where it uses it. These make those objects.

/** A module's exports. */
export type Namespace = Record<string | symbol, unknown>;

/** The names under which a chunk asks for `import name from` and for `import * as name from`. */
export const DEFAULT = "$default";
export const EVERYTHING = "$everything";

const namespaces = new WeakMap<object, Namespace>();

/** What `import * as` gives for a built-in module, without reading any export yet. */
export function namespaceOf(builtin: object): Namespace {
  let namespace = namespaces.get(builtin);
  if (namespace) return namespace;
  namespaces.set(builtin, namespace = { default: builtin });
  for (const name of Object.keys(builtin)) {
    Object.defineProperty(namespace, name, { enumerable: true, get: () => Reflect.get(builtin, name) });
  }
  return namespace;
}

/** Loads a built-in only when a name from it is used. Libraries import many that a start never needs. */
export function builtinBindings(id: string): Namespace {
  const get = (_: object, name: string, bindings: Namespace) => {
    const builtin = globalThis.process.getBuiltinModule(id);
    if (!builtin) throw new Error(`This runtime has no module ${id}`);
    const value = name === DEFAULT ? builtin : name === EVERYTHING ? namespaceOf(builtin) : Reflect.get(builtin, name);
    Object.defineProperty(bindings, name, { value }); // From now on the proxy is not asked.
    return value;
  };
  return Object.create(new Proxy({}, { get }));
}

/** Reads from a module that will have been imported by then, so that a reassigned export is seen. */
export function liveBindings(namespace: () => Namespace): Namespace {
  const get = (_: object, name: string) =>
    name === EVERYTHING ? namespace() : namespace()[name === DEFAULT ? "default" : name];
  return new Proxy({}, { get });
}
