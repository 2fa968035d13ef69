import type { ApplicationOptions } from "../../application/options.ts";
import { bean } from "../../context/definition.ts";
import { type Token, token } from "../../context/needs.ts";
import { entriesOf } from "../../environment/property-source.ts";
import { variableName } from "../../environment/names.ts";
import { initializer } from "../../application/extensions.ts";

export type Bindings = Readonly<Record<string, unknown>>;

/**
 * The token for one of a Worker's bindings: a KV namespace, a queue, a database.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 * import { binding } from "vernal/workers";
 *
 * const cache = binding<{ get(key: string): Promise<string | null> }>("CACHE");
 * export const motto = bean({ name: "motto", needs: { cache }, create: ({ cache }) => () => cache.get("motto") });
 * ```
 */
export function binding<T>(name: string): Token<T> {
  return token(`binding(${name})`);
}

/** Text and JSON bindings become variables, and every binding a bean. */
export function optionsFor(bindings: Bindings): ApplicationOptions {
  const entries = Object.entries(bindings);
  const variables = entries.filter(([, value]) => isData(value)).flatMap(([name, value]) =>
    typeof value === "string" ? [[name, value]] : [
      [name, JSON.stringify(value)],
      ...entriesOf({ [name]: value }, name).map((
        [key, text],
      ) => [key === name ? key : variableName(key.replaceAll("-", "")), text]),
    ]
  );
  const beans = entries.map(([name, value]) =>
    bean({ name: binding(name).name, provides: binding(name), create: () => value })
  );
  return { env: Object.fromEntries(variables), sources: initializer((context) => context.register(beans)) };
}

/** A deploy that changes only bindings can keep the isolate, and with it beans made from the old ones. */
export function areSame(a: Bindings, b: Bindings): boolean {
  if (a === b) return true;
  const same = (name: string) =>
    a[name] === b[name] || (isData(a[name]) && JSON.stringify(a[name]) === JSON.stringify(b[name]));
  return Object.keys(a).length === Object.keys(b).length && Object.keys(a).every(same);
}

function isData(value: unknown): boolean {
  if (typeof value !== "object" || !value) return typeof value !== "function";
  return [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value)) &&
    Object.values(value).every(isData);
}
