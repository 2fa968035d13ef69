import { isAbsolute, relative } from "node:path";
import { bootstrapInitializers, initializers } from "../../application/callbacks.ts";
import { isVernalError, quote } from "../../base/errors.ts";
import { extension, isExtension } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { autoConfigurationFilters } from "../../conditions/group.ts";
import { configResolver } from "../../config/config-data.ts";
import { type Embedded, embeddedConfig } from "../../config/store.ts";
import { type Container, isRegistrable } from "../../context/container.ts";
import { given, isDefinition } from "../../context/definition.ts";
import { editableIn } from "../../context/editing.ts";
import { missedProviders, registerModule } from "../../context/lazy-module.ts";
import { Module } from "../../context/module.ts";
import { targetOf } from "../../context/needs.ts";
import { definitionProcessors } from "../../context/refresh.ts";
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

/** Checks the graph as a start would, with no variables, and calls nothing that may do work. */
export async function validate(listed: readonly Listed[], embedded: Embedded, options: ValidateOptions): Promise<void> {
  const sources = listed.flatMap(({ sources }) => sources);
  const inert = sources.filter((source) =>
    isRegistrable(source) || isExtension(definitionProcessors, source) || isExtension(autoConfigurationFilters, source)
  );
  const mayAddBeans = sources.some((source) =>
    isExtension(initializers, source) || isExtension(bootstrapInitializers, source)
  );
  for (const profiles of [undefined, ...options.profiles]) {
    const label = profiles ? `profile ${profiles}` : "the default profile";
    try {
      await checkGraph(
        [...inert, configResolver(), extension(embeddedConfig, embedded)],
        profiles,
        options,
      );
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

async function checkGraph(
  sources: Source[],
  profiles: string | undefined,
  { names, runtime }: ValidateOptions,
): Promise<void> {
  const args = ["--vernal.config.on-not-found=ignore", `--vernal.config.name=${names}`];
  if (profiles) args.push(`--vernal.profiles.active=${profiles}`);
  const bindings = extension(definitionProcessors, { followsLazyModules: true, process: supposeBindings });
  const options = { sources: [sources, bindings], args, env: {}, host: { runtime } };
  await checkLazyModules(await planGraph(await readEnvironment(options, { quiet: true })));
}

/** Imports each lazy module as its first request would, and those that they have in turn. */
async function checkLazyModules(container: Container): Promise<void> {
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
