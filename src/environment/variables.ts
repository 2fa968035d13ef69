import type { Variables } from "../host/host.ts";
import type { Logger } from "../logging/logger.ts";
import { type ConfigEntry, rootsOf } from "./layer.ts";
import { variableName } from "./names.ts";
import { entriesOf, type PropertySource, sourceOfEntries } from "./property-source.ts";

export function variablesSource(variables: Variables, log: Logger): PropertySource {
  const name = "variables";
  const options = { variables: true, label: "variable " };
  if (typeof variables === "function") {
    log.warn(
      "Variables were skipped, where config could be: only those that --allow-env names are read, by exact name.",
    );
    return sourceOfEntries(name, [], { ...options, lookUp: (key) => lookUp(variables, key) });
  }
  const copy = { ...variables };
  return {
    name,
    "~layer": { ...options, name, roots: rootsOf(Object.keys(copy)), entries: () => entriesOf(copy, name) },
  };
}

function lookUp(get: (name: string) => string | undefined, key: string): ConfigEntry | undefined {
  const names = [key, variableName(key.replaceAll("-", "")), variableName(key)];
  for (const name of [...names, ...names.map((name) => name.replace(/^VERNAL_/, "SPRING_"))]) {
    const value = get(name);
    if (value !== undefined) return [name, value];
  }
}
