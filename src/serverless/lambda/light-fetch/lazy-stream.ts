/**
 * Stands for the stream that `real` returns, which is not called until something looks at the stream. Node's first
 * `ReadableStream` costs about 5 ms, and most bodies are only handed on.
 */
export function lazyStream<T extends ReadableStream>(real: () => T): T {
  // util.inspect looks past a proxy, at its target.
  const target = { [Symbol.for("nodejs.util.inspect.custom")]: real };
  return new Proxy(target as unknown as T, {
    get(_, key) {
      const value: unknown = Reflect.get(real(), key);
      return typeof value === "function" && key !== "constructor" ? value.bind(real()) : value;
    },
    set: (_, key, value) => Reflect.set(real(), key, value),
    has: (_, key) => key in real(),
    getPrototypeOf: () => Object.getPrototypeOf(real()),
  });
}
