// Adds a module to a context that is running: all of it, or after a failure none of it.
import { fail, quote } from "../base/errors.ts";
import { isExtension } from "../base/extension.ts";
import { sourcesOf } from "../base/source.ts";
import { listeners } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import { retire } from "./close-order.ts";
import type { Container } from "./container.ts";
import { isProviderOf, type LazyModule, tokensOf } from "./definition.ts";
import { closedError } from "./instance.ts";
import { Module } from "./module.ts";
import { targetOf, type Token } from "./needs.ts";
import type { BeanNode } from "./node.ts";
import { createSingletons, type Graph, linkModule, settleDefinitions, warmUp } from "./refresh.ts";
import { inOrder } from "./registry.ts";

/**
 * Imports a module, makes its beans as the start made the application's, and hands it to `use`. If any of that fails,
 * the module is taken out again, so that the next try begins as the first did.
 */
export async function loadModule<T>(
  container: Container,
  lazy: LazyModule,
  { step, use }: { step: Step; use(module: Module): Promise<T> },
): Promise<T> {
  const earlier = container.modules.get(lazy);
  if (earlier) return await use(earlier); // A restore has made its owner anew.
  const module = new Module();
  container.modules.set(lazy, module);
  try {
    const graph = await registerModule(container, lazy, { module, step });
    await createSingletons(container, graph);
    const result = await use(module);
    warmUp(container, graph.linked);
    for (const warning of missedProviders(container, lazy, graph)) container.surroundings.log.warn(warning);
    return result;
  } catch (error) {
    container.modules.delete(lazy);
    await withdraw(container, module);
    throw error;
  }
}

/** Imports a module and checks its graph, creating nothing. */
export async function registerModule(
  container: Container,
  lazy: LazyModule,
  { module, step }: { module: Module; step: Step },
): Promise<Graph> {
  const exports = await step.measure(lazy.name, () => lazy.load(), { kind: "import" });
  if (container.scope.isClosed) throw closedError(lazy.name);
  if (typeof exports !== "object" || !exports) {
    fail("invalid-source", `The load function of ${lazy.origin} gave no module`, 'Write it as () => import("...").');
  }
  container.add(sourcesOf(exports), module.listing(lazy.origin));
  await settleDefinitions(container, module, step);
  return linkModule(container, module, step);
}

/** The beans that a module lists as providers of a token, by their order. */
export function providersIn(container: Container, module: Module, token: Token): BeanNode[] {
  const isProvider = (node: BeanNode) => container.registry.has(node) && isProviderOf(token, node.definition);
  return [...module.nodes].filter((node) => module.listed.has(node) && isProvider(node)).sort(inOrder);
}

/** A warning for each new bean that provides a token whose providers were gathered before it came. */
export function missedProviders({ registry }: Container, lazy: LazyModule, { linked }: Graph): string[] {
  const isTaken = ({ name }: Token) => lazy.takes.some((taken) => taken.name === name);
  const newcomers = new Set(linked.map(({ name }) => quote(name)));
  return linked.flatMap(({ name, definition }) =>
    tokensOf(definition).flatMap((token) => {
      const gatherer = registry.gatheredBy.get(token.name);
      if (!gatherer || newcomers.has(gatherer) || isTaken(token)) return [];
      return `${quote(name)} in ${lazy.origin} provides ${quote(token.name)}, but comes too late for ${gatherer}. ` +
        "List it in the application's sources.";
    })
  );
}

/** Takes out all that no other module has, and closes the beans that were made of it. */
async function withdraw(container: Container, module: Module): Promise<void> {
  const { registry, scope, surroundings: { sources, events } } = container;
  const others = [container.root, ...container.modules.values()];
  for (const source of module.extensions) {
    if (others.some(({ extensions }) => extensions.has(source))) continue;
    sources.splice(sources.indexOf(source), 1);
    if (isExtension(listeners, source)) events.unsubscribe(source.value);
  }
  scope.factory.updateProcessors();
  for (const source of module.decided) {
    if (!others.some(({ decided }) => decided.has(source))) registry.decisions.delete(source);
  }

  const kept = withAllNeeds(container, others.flatMap(({ nodes }) => [...nodes]));
  const dropped = new Set(registry.list().filter((node) => !kept.has(node)));
  for (const node of dropped) registry.remove(node);
  for (const node of module.displaced) {
    if (kept.has(node) && !registry.findOwn(node.definition).length) registry.insert(node);
  }

  await retire(new Set(scope.allOpen().filter(({ node }) => dropped.has(node))));
}

function withAllNeeds({ registry }: Container, nodes: BeanNode[]): Set<BeanNode> {
  const reached = new Set(nodes);
  for (const { wiring, definition } of reached) {
    const needed = wiring
      ? wiring.links.flatMap(({ nodes }) => nodes)
      : Object.values(definition.needs ?? {}).flatMap((need) => need ? registry.find(targetOf(need)) : []);
    for (const node of needed) reached.add(node);
  }
  return reached;
}
