import type { Run } from "../../application/run-state.ts";
import { extension, type Source } from "../../base/source.ts";
import { builtIns } from "../../context/built-ins.ts";
import type { Container } from "../../context/container.ts";
import type { Definition } from "../../context/definition.ts";
import { targetOf } from "../../context/needs.ts";
import { replaceNode } from "../../context/registry.ts";
import type { ProcessDefinitions } from "../../context/refresh.ts";
import type { Instance } from "../../context/instance.ts";
import { gather } from "../../environment/binding.ts";
import { parsed } from "../../environment/layer.ts";
import type { Shape } from "../../environment/shape.ts";
import type { Environment } from "../../environment/environment.ts";

/** Something that a bean read, as it was then, and the way to read it again. */
interface Reading {
  readonly was: string;
  now(): string;
}

/** What each definition's beans have read from the environment. */
export type Readings = Map<Definition, Map<string, Reading>>;

function reading(read: () => unknown): Reading {
  const now = () => {
    try {
      return JSON.stringify([read()]);
    } catch (error) {
      return `${error}`;
    }
  };
  return { was: now(), now };
}

function bindReading({ sources }: Environment, prefix: string, schema: unknown): Reading {
  return reading(() => gather(sources, prefix, schema as Shape).places.map(({ name, found }) => [name, found?.text]));
}

function everything({ sources }: Environment): Reading {
  return reading(() =>
    sources.filter(({ name }) => name !== "application info")
      .map(({ "~layer": layer }) => parsed(layer).properties.map(({ key, value }) => [key, value]))
  );
}

function needsAny({ needs = {} }: Definition, ...tokens: { name: string }[]): boolean {
  return Object.values(needs).some((need) => tokens.some(({ name }) => targetOf(need).name === name));
}

/** Gives each bean that needs the environment, or the context, a view of it that notes what the bean reads. */
export function recordReadings(readings: Readings): Source {
  return extension<ProcessDefinitions>("definitionProcessor", ({ registry, run }) => {
    const context = run.context!;
    for (const node of [...registry.nodes.values()]) {
      const { definition } = node;
      if (definition["~settings"] || !needsAny(definition, builtIns.environment, builtIns.context)) continue;
      const recording: Definition = {
        ...definition,
        create(needs, tools) {
          const environment = recordingView(context.environment, () => readings.get(recording));
          const views = new Map<unknown, unknown>([
            [context.environment, environment],
            [context, Object.create(context, { environment: { value: environment } })],
          ]);
          const supplied = Object.entries(needs).map(([name, value]) => [name, views.get(value) ?? value]);
          return definition.create(Object.fromEntries(supplied) as never, tools);
        },
      };
      readings.set(recording, new Map());
      replaceNode(registry, node, recording);
    }
  });
}

function recordingView(environment: Environment, notes: () => Map<string, Reading> | undefined): Environment {
  const note = (id: string, make: () => Reading) => notes()?.has(id) || notes()?.set(id, make());
  const view: Partial<Environment> = {
    get(key) {
      note(`get ${key}`, () => reading(() => environment.get(key)));
      return environment.get(key);
    },
    bind(prefix, schema) {
      note(`bind ${notes()?.size}`, () => bindReading(environment, prefix, schema));
      return environment.bind(prefix, schema);
    },
    get sources() {
      note("sources", () => everything(environment));
      return environment.sources;
    },
  };
  return Object.setPrototypeOf(view, environment);
}

/**
 * Notes what the beans rest on, before a checkpoint. The function that it returns tells, after the restore, which of
 * them rest on something that has changed. Where a bean's readings were not recorded, any change counts.
 */
export function watchForChanges({ scope }: Container, run: Run, readings: Readings): () => Set<Instance> {
  const all = everything(run.environment);
  const args = reading(() => run.args.raw);
  const instances = new Set(scope.open);
  for (const { needs } of instances) for (const needed of needs) instances.add(needed);
  const restsOn = ({ node: { definition } }: Instance): Reading[] => {
    const bound = definition["~settings"];
    if (bound) return [bindReading(run.environment, bound.prefix, bound.schema)];
    const isOwn = definition.name.startsWith("vernal.") && !needsAny(definition, builtIns.environment);
    const reads = needsAny(definition, builtIns.environment, builtIns.context) && !isOwn;
    return [
      ...readings.get(definition)?.values() ?? (reads ? [all] : []),
      ...needsAny(definition, builtIns.args) ? [args] : [],
    ];
  };
  const watched = [...instances].filter(({ scope: own }) => own === scope).map((instance) => ({
    instance,
    readings: restsOn(instance),
  }));
  readings.clear();

  return () => {
    const stale = new Set(
      watched.filter(({ readings }) => readings.some(({ was, now }) => was !== now())).map(({ instance }) => instance),
    );
    const users = new Map<Instance, Instance[]>();
    for (const { instance } of watched) {
      for (const used of [...instance.needs, ...instance.provided?.keys() ?? []]) {
        users.get(used)?.push(instance) ?? users.set(used, [instance]);
      }
    }
    for (const instance of stale) {
      for (const user of users.get(instance) ?? []) stale.add(user);
      for (const needed of instance.needs) if (needed.node.definition.scope === "prototype") stale.add(needed);
    }
    return stale;
  };
}
