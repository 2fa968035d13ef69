import { environmentPostProcessor, initializer } from "../../application/extensions.ts";
import type { ApplicationOptions } from "../../application/options.ts";
import { flattenTree, type TreeNode } from "../../config/formats/tree.ts";
import { given } from "../../context/definition.ts";
import type { Target, Token } from "../../context/needs.ts";
import { joinKey, splitVariable } from "../../environment/names.ts";
import { insertBelow, type PropertySource, sourceOfEntries } from "../../environment/property-source.ts";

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
  const token: BindingToken<T> = {
    "~kind": "token",
    "~isBinding": true,
    "~ifMissing": `Add ${name} to the bindings in wrangler's config. In a test, give it a standIn().`,
    name: `binding(${name})`,
  };
  return token;
}

interface BindingToken<T> extends Token<T> {
  readonly "~isBinding": true;
  readonly "~ifMissing": string;
}

export function isBinding(target: Target): target is Token {
  return "~isBinding" in target;
}

/** Text bindings become variables, JSON ones layers of keys, and every binding a bean. */
export function optionsFor(bindings: Bindings): ApplicationOptions {
  const entries = Object.entries(bindings);
  const data = entries.filter(([, value]) => isData(value));
  const isTree = ([name, value]: [string, unknown]) =>
    typeof value === "object" && !/^(VERNAL|SPRING)_APPLICATION_JSON$/i.test(name);
  const texts = data.filter((entry) => !isTree(entry))
    .map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]);
  const layers = data.filter(isTree).map(([name, value]) => layerOfJson(name, value));
  const addLayers = environmentPostProcessor(({ sources }) => {
    for (const layer of layers) insertBelow(sources, "variables", layer);
  }, { order: -Infinity });
  const beans = entries.map(([name, value]) => given(binding(name).name, value, binding(name)));
  const addBeans = initializer((context) => context.register(beans));
  return { env: Object.fromEntries(texts), sources: layers.length ? [addLayers, addBeans] : addBeans };
}

/** The name is read as a variable's, and what is below it as in a JSON file. Under its exact name it is also its text. */
function layerOfJson(name: string, value: unknown): PropertySource {
  const words = splitVariable(name);
  const member = { key: words.reduce(joinKey), value: treeOf(value) };
  return sourceOfEntries(`variable ${name}`, flattenTree({ isList: false, members: [member] }, `variable ${name}`), {
    variables: true,
    nameLength: words.length,
    lookUp: (key) => key === name && name !== member.key ? [name, JSON.stringify(value)] : undefined,
  });
}

function treeOf(value: unknown): TreeNode {
  if (value === null || value === undefined) return undefined;
  if (typeof value !== "object") return `${value}`;
  const isList = Array.isArray(value);
  const members = Object.entries(value).map(([key, item]) => ({ key: isList ? undefined : key, value: treeOf(item) }));
  return { isList, members };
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
