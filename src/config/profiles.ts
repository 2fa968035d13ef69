import { BOOLEAN, checked, gather, STRINGS } from "../environment/binding/read.ts";
import { acceptedProfiles, type Environment } from "../environment/environment.ts";
import { hasBelow } from "../environment/lookup.ts";
import { checkProfileName, expandGroups } from "../environment/profiles.ts";
import { whereSet } from "../environment/layer.ts";
import type { PropertySource } from "../environment/property-source.ts";
import type { Shape } from "../environment/binding/shape.ts";
import { checkRetiredKey, declared } from "./keys.ts";
import type { LoadOptions } from "./store.ts";

/** Where the keys of `vernal.profiles` are read from. */
export interface ProfileKeys {
  readonly sources: readonly PropertySource[];
  read<T>(key: string, shape: Shape, only?: PropertySource): T | undefined;
}

/** Sets the environment's profiles, and returns those that files and documents are matched against. */
export function settleProfiles(environment: Environment, options: LoadOptions, keys?: ProfileKeys): readonly string[] {
  const { sources } = keys ?? environment;
  if (options.profiles.length || hasBelow(sources, "vernal.profiles")) {
    const read: ProfileKeys["read"] = (key, shape, only) =>
      checked(gather(sources, key, shape, { among: only && [only] }));
    Object.assign(environment, readProfiles(keys ?? { sources, read }, options.profiles));
  }
  const accepted = acceptedProfiles(environment);
  options.onProfiles?.(accepted);
  return accepted;
}

function readProfiles(
  { sources, read }: ProfileKeys,
  given: readonly string[],
): Pick<Environment, "activeProfiles" | "defaultProfiles"> {
  sources.forEach(checkRetiredKey);
  const validate = read("vernal.profiles.validate", BOOLEAN) ?? true;
  const check = (names: readonly string[] | undefined, place: () => string) =>
    validate && names?.forEach((name) => checkProfileName(name, place));
  const list = (name: string, only?: PropertySource) => {
    const key = `vernal.profiles.${name}`;
    const names = read<string[]>(key, STRINGS, only);
    check(names, () => whereSet(declared(only ? [only] : sources, key)!));
    return names;
  };
  const groups = read<Map<string, string[]>>("vernal.profiles.group", { type: "map", value: STRINGS });
  groups?.forEach((members, name) => check(members, () => `vernal.profiles.group.${name}`));
  check(given, () => "the profiles option");
  const active = [...given, ...sources.flatMap((source) => list("include", source) ?? []), ...list("active") ?? []];
  return {
    activeProfiles: expandGroups(active, groups),
    defaultProfiles: expandGroups(list("default") ?? ["default"], groups),
  };
}
