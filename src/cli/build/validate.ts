import { isAbsolute, relative } from "node:path";
import { bootstrapInitializers, initializers } from "../../application/callbacks.ts";
import { isVernalError, quote } from "../../base/errors.ts";
import { extension, isExtension } from "../../base/extension.ts";
import { flatten, type Source } from "../../base/source.ts";
import { olderCopyError } from "../../boot/older-copy.ts";
import { autoConfigurationFilters, isGroup } from "../../conditions/group.ts";
import { configResolver } from "../../config/config-data.ts";
import { type Embedded, embeddedConfig } from "../../config/store.ts";
import { type Container, isRegistrable } from "../../context/container.ts";
import { type Definition, given, isDefinition } from "../../context/definition.ts";
import { editableIn } from "../../context/editing.ts";
import { missedProviders, registerModule } from "../../context/lazy-module.ts";
import { Module } from "../../context/module.ts";
import { targetOf } from "../../context/needs.ts";
import { definitionProcessors } from "../../context/processors.ts";
import { anySchema } from "../../environment/binding/features.ts";
import type { Runtime } from "../../host/runtime.ts";
import { isBinding } from "../../serverless/workers/bindings.ts";
import { CommandError, warn } from "../command.ts";
import { planGraph, readEnvironment } from "../dry-run.ts";
import type { Listed } from "./scan.ts";

export interface ValidateOptions {
  readonly names: readonly string[];
  /** Each is a comma-separated set to check, besides the default one. */
  readonly profiles: readonly string[];
  readonly runtime: Runtime;
}

/**
 * Checks the graph as a start would, with no variables, and calls nothing that may do work. Returns every definition
 * that it met, whether or not its condition held.
 */
export async function validate(
  listed: readonly Listed[],
  embedded: Embedded,
  options: ValidateOptions,
): Promise<Definition[]> {
  const sources = listed.flatMap(({ sources }) => sources);
  const outdated = olderCopyError(sources);
  if (outdated) throw new CommandError(outdated.message + exportsIn(outdated.message, listed), outdated.action);
  const met = new Set(sources);
  const mayAddBeans = sources.some((source) =>
    isExtension(initializers, source) || isExtension(bootstrapInitializers, source)
  );
  for (const profiles of [undefined, ...options.profiles]) {
    const label = profiles ? `profile ${profiles}` : "the default profile";
    try {
      const container = await plan(sources, embedded, { ...options, active: profiles });
      await checkLazyModules(container, warn);
      for (const { definition } of container.registry.list()) met.add(definition);
    } catch (error) {
      if (!isVernalError(error)) throw error;
      if (error.code === "unresolved-placeholder") {
        warn(`The graph was not checked for ${label}, as it depends on a variable. ${error.message}`);
      } else if (error.code === "missing-bean" && mayAddBeans) {
        warn(`With ${label}, unless an initializer registers it: ${error.message}`);
      } else {
        const places = exportsIn(error.message, listed);
        throw new CommandError(`With ${label} (${error.code}): ${error.message}${places}`, error.action);
      }
    }
  }
  return reachableFrom(met);
}

/** The same definitions with no verdict on the graph, as far as they can be found if it is broken. */
export async function definitionsIn(
  listed: readonly Listed[],
  embedded: Embedded | undefined,
  options: ValidateOptions,
): Promise<Definition[]> {
  const sources = listed.flatMap(({ sources }) => sources);
  const met = new Set(sources);
  for (const active of embedded ? [undefined, ...options.profiles] : []) {
    const container = await plan(sources, embedded!, { ...options, active }).catch(() => undefined);
    if (container) await checkLazyModules(container, () => {}).catch(() => {});
    for (const { definition } of container?.registry.list() ?? []) met.add(definition);
  }
  return reachableFrom(met);
}

/** The definitions among some sources, in their configurations, and behind their needs. */
function reachableFrom(sources: Set<Source>): Definition[] {
  for (const source of sources) {
    if (isGroup(source)) flatten(source.sources ?? [], source.name, sources);
    if (!isDefinition(source)) continue;
    if (source["~defers"]) sources.add(source["~defers"]);
    for (const need of Object.values(source.needs ?? {})) if (need) sources.add(targetOf(need));
  }
  return [...sources].filter(isDefinition);
}

/** Where the beans that a message names are exported, which a run cannot know. */
function exportsIn(message: string, listed: readonly Listed[]): string {
  const lines = listed.flatMap(({ module, name, sources }) =>
    sources.filter(isDefinition).filter((definition) => message.includes(quote(definition.name)))
      .map((definition) =>
        `\n${quote(definition.name)} is the export ${name} of ${isAbsolute(module) ? relative(".", module) : module}`
      )
  );
  return lines.length ? `\n${lines.join("")}` : "";
}

async function plan(
  sources: readonly Source[],
  embedded: Embedded,
  { names, runtime, active }: ValidateOptions & { active: string | undefined },
): Promise<Container> {
  const inert = sources.filter((source) =>
    isRegistrable(source) || isExtension(definitionProcessors, source) || isExtension(autoConfigurationFilters, source)
  );
  const args = ["--vernal.config.on-not-found=ignore", `--vernal.config.name=${names}`];
  if (active) args.push(`--vernal.profiles.active=${active}`);
  const bindings = extension(definitionProcessors, { followsLazyModules: true, process: supposeBindings });
  const own = [configResolver(), anySchema(), extension(embeddedConfig, embedded), bindings];
  const options = { sources: [inert, own], args, env: {}, host: { runtime } };
  return await planGraph(await readEnvironment(options, { quiet: true }));
}

/** Imports each lazy module as its first request would, and those that they have in turn. */
async function checkLazyModules(container: Container, warn: (message: string) => void): Promise<void> {
  const { registry, modules, surroundings: { timeline } } = container;
  for (;;) {
    const known = registry.list().flatMap(({ definition }) => definition["~module"] ?? []);
    const lazy = known.find((lazy) => !modules.has(lazy));
    if (!lazy) return;
    const module = new Module({ isLazy: true });
    modules.set(lazy, module);
    const graph = await timeline.measure(lazy.name, (step) => registerModule(container, lazy, { module, step }));
    missedProviders(container, lazy, graph).forEach(warn);
  }
}

/** A Worker's bindings arrive only at run time. */
function supposeBindings({ registry }: Container, module: Module): void {
  const targets = editableIn(registry, module).flatMap(({ definition }) =>
    Object.values(definition.needs ?? {}).map(targetOf)
  );
  for (const target of targets.filter(isBinding)) {
    if (!registry.find(target).length) {
      registry.add([given(target.name, undefined, target)], module.listing("a binding"));
    }
  }
}
