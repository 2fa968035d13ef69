import { isAbsolute, relative } from "node:path";
import * as phases from "../../application/phases.ts";
import { ownProcess } from "../../application/process.ts";
import { isVernalError, quote } from "../../base/errors.ts";
import { extension, type Source, sourcesOf } from "../../base/source.ts";
import { configResolver } from "../../config/config-data.ts";
import type { Embedded } from "../../config/store.ts";
import type { Container } from "../../context/container.ts";
import { bean, isDefinition } from "../../context/definition.ts";
import { targetOf, type Token } from "../../context/needs.ts";
import { listedIn } from "../../context/registry.ts";
import { linkGraph, settleDefinitions } from "../../context/refresh.ts";
import type { Runtime } from "../../host/runtime.ts";
import type { LazyRoutes } from "../../web/lazy-routes.ts";
import { CommandError, warn } from "../command.ts";
import { readEnvironment } from "../dry-run.ts";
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
    /^(bean|configuration|definitionProcessor|autoConfigurationFilter)$/.test(source["~kind"])
  );
  const mayAddBeans = sources.some((source) => /^(initializer|bootstrapInitializer)$/.test(source["~kind"]));
  for (const profiles of [undefined, ...options.profiles]) {
    const label = profiles ? `profile ${profiles}` : "the default profile";
    try {
      await checkGraph(
        [...inert, configResolver(), extension("embedded", embedded)],
        profiles,
        options,
      );
    } catch (error) {
      if (!isVernalError(error)) throw error;
      if (error.code === "unresolved-placeholder") {
        warn(`The graph was not checked for ${label}, as it depends on a variable. ${error.message}`);
      } else if (error.code === "missing-bean" && mayAddBeans) {
        warn(`With ${label}, unless an initializer registers it: ${error.message}`);
      } else {throw new CommandError(
          `With ${label} (${error.code}): ${error.message}${exportsIn(error.message, listed)}`,
          error.action,
        );}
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
  const run = await readEnvironment({
    sources: [sources, extension("definitionProcessor", completeGraph), ownProcess()],
    args,
    env: {},
    host: { runtime },
  }, { quiet: true });
  run.applySettings();
  await run.phase("context", phases.context);
  await run.phase("sources", phases.sources);
  await run.phase("refresh", async ({ container }, step) => {
    await settleDefinitions(container!, step);
    linkGraph(container!, step);
  });
}

/** Adds what arrives only at run time: the modules of lazy routes, and a Worker's bindings. */
async function completeGraph(container: Container): Promise<void> {
  const { registry } = container;
  for (const { name, definition } of registry.nodes.values()) {
    const registration = listedIn(`the lazy routes "${name}"`);
    const content = (definition as LazyRoutes)["~lazy"];
    if (typeof content === "function") container.load(sourcesOf(await content()), registration);
    for (const target of Object.values(definition.needs ?? {}).map(targetOf)) {
      if (!target.name.startsWith("binding(") || registry.find(target).length) continue;
      registry.add([bean({ name: target.name, provides: target as Token, create() {} })], registration);
    }
  }
}
