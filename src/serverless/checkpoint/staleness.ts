import type { Refreshed } from "../../application/run.ts";
import { reachable } from "../../base/reachable.ts";
import { builtIns } from "../../context/built-ins.ts";
import { withDependents } from "../../context/close-order.ts";
import type { Definition } from "../../context/definition.ts";
import type { Instance } from "../../context/instance.ts";
import { isPrototype } from "../../context/node.ts";
import {
  bindReading,
  namesOfNeed,
  type Reading,
  reading,
  readsFreely,
  type Recorder,
  wholeReading,
} from "./readings.ts";

/**
 * Notes what the beans rest on, before a checkpoint. The function that it returns tells, after the restore, which of
 * them rest on something that has changed, and which hold those. Where nothing was recorded, any change counts.
 */
export function watchForChanges(
  { services, container: { scope } }: Refreshed,
  recorder?: Recorder,
): () => Set<Instance> {
  const { environment, args } = services;
  const recorded = recorder?.finish();
  const everything = wholeReading(environment);
  const commandLine = reading(() => args.raw);
  const restsOn = (definition: Definition): Reading[] => {
    const bound = definition["~settings"];
    if (bound) return [bindReading(environment, bound.prefix, bound.schema)];
    const keys = readsFreely(definition) ? recorded?.get(definition)?.values() ?? [everything] : [];
    return namesOfNeed(definition, builtIns.args).length ? [...keys, commandLine] : [...keys];
  };
  const made = () => withPrototypes(scope.open).filter(({ state, home }) => state === "ready" && home === scope);
  const watched = new Map(made().map((instance) => [instance, restsOn(instance.node.definition)]));

  return () => {
    const verdicts = new Map<Reading, boolean>();
    const hasChanged = (each: Reading) => verdicts.get(each) ?? verdicts.set(each, each.was !== each.now()).get(each)!;
    const isStale = (instance: Instance) => {
      // One that was made after the checkpoint began has read the old configuration, and nobody noted what.
      const readings = watched.get(instance) ?? (restsOn(instance.node.definition).length ? [everything] : []);
      return readings.some(hasChanged);
    };
    const candidates = withPrototypes(scope.open).filter(({ isEnded, home }) => !isEnded && home === scope);
    const stale = withDependents(candidates.filter(isStale), scope.allOpen());
    return new Set(withPrototypes(stale));
  };
}

/** These instances, and the prototypes that were made for them. */
function withPrototypes(instances: Iterable<Instance>): Instance[] {
  return [...reachable(instances, ({ needs }) => needs.filter(({ node }) => isPrototype(node)))];
}
