// Adds a module to a context that is running: all of it, or after a failure none of it.
import { fail, quote } from "../base/errors.ts";
import { isExtension } from "../base/extension.ts";
import { reachable } from "../base/reachable.ts";
import { listeners } from "../events/dispatcher.ts";
import type { Step } from "../startup/timeline.ts";
import { inCreationOrder, retire } from "./close-order.ts";
import type { Container } from "./container.ts";
import { isProviderOf, type LazyModule, tokensOf } from "./definition.ts";
import { listedBy } from "./exported.ts";
import { closedError } from "./instance.ts";
import { warnOfLateListeners } from "./late-listeners.ts";
import { Module } from "./module.ts";
import { targetOf, type Token } from "./needs.ts";
import type { BeanNode } from "./node.ts";
import { inStartOrder } from "./lifecycles.ts";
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
  const module = new Module({ isLazy: true });
  container.modules.set(lazy, module);
  try {
    const graph = await registerModule(container, lazy, { module, step });
    module.defersHooks = true;
    await createSingletons(container, graph);
    const result = await use(module);
    module.defersHooks = false;
    await runHooks(container, module, step);
    warmUp(container, graph.linked);
    for (const warning of missedProviders(container, lazy, graph)) container.surroundings.log.warn(warning);
    return result;
  } catch (error) {
    container.modules.delete(lazy);
    module.defersHooks = false;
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
  for (const source of listedBy(exports)) module.exports.add(source);
  warnOfLateListeners(container, module.exports, lazy.origin);
  container.add([...module.exports], module.listing(lazy.origin));
  await settleDefinitions(container, module, step);
  return linkModule(container, module, step);
}

/** `onSingletonsReady`, then `onStart` by phase, for the beans that lazy modules have made for this one. */
async function runHooks(container: Container, module: Module, step: Step): Promise<void> {
  const { open, lifecycles } = container.scope;
  const nodes = withAllNeeds(container, module.nodes);
  const instances = inCreationOrder(open)
    .filter(({ node, hooks, state }) => hooks && state === "ready" && node.owner.isLazy && nodes.has(node));
  for (const { hooks } of instances) for (const callback of hooks!.singletonsReady.splice(0)) await callback();
  for (const lifecycle of instances.flatMap(({ hooks }) => hooks!.lifecycles).sort(inStartOrder)) {
    await lifecycles.ensureStarted(lifecycle, step);
  }
}

/**
 * The providers of a token that came with a module, whether it lists them or only needs them, by their order. Those
 * that the application started with count only if the module exports them too.
 */
export function providersIn(container: Container, module: Module, token: Token): BeanNode[] {
  const isOwn = (node: BeanNode) => node.owner.isLazy || module.exports.has(node.definition);
  return [...withAllNeeds(container, module.nodes)]
    .filter((node) => container.registry.has(node) && isOwn(node) && isProviderOf(token, node.definition))
    .sort(inOrder);
}

/** A warning for each new bean that provides a token whose providers were gathered before it came. */
export function missedProviders(container: Container, lazy: LazyModule, { linked }: Graph): string[] {
  const newcomers = new Set(linked);
  const gatherers = new Map<string, string>();
  for (const node of container.registry.list().filter((node) => !newcomers.has(node))) {
    for (const { modifier } of node.wiring?.links ?? []) {
      if (modifier?.count) gatherers.set(modifier.target.name, quote(node.name));
    }
  }
  for (const { name } of lazy.takes) gatherers.delete(name);
  const gathererOf = (token: Token) =>
    token["~isForStart"] && container.state === "running" ? "the start" : gatherers.get(token.name);
  return linked.flatMap(({ name, definition }) =>
    tokensOf(definition).filter(gathererOf).map((token) =>
      `${quote(name)} in ${lazy.origin} provides ${quote(token.name)}, but comes too late for ${gathererOf(token)}. ` +
      "List it in the application's sources."
    )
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

  await retire(new Set(scope.allOpen().filter(({ node }) => dropped.has(node))));
  // What others have kept no longer waits for this module to run its hooks.
  for (const instance of scope.open) if (instance.hooks && instance.node.owner === module) scope.onHook(instance);
}

function withAllNeeds({ registry }: Container, nodes: Iterable<BeanNode>): Set<BeanNode> {
  return reachable(
    nodes,
    ({ wiring, definition }) =>
      wiring
        ? wiring.links.flatMap(({ nodes }) => nodes)
        : Object.values(definition.needs ?? {}).flatMap((need) => need ? registry.find(targetOf(need)) : []),
  );
}
