// Notes what beans read of the configuration, so that a restore can tell which of them rest on something that changed.
import { extension } from "../../base/extension.ts";
import type { Source } from "../../base/source.ts";
import { builtIns } from "../../context/built-ins.ts";
import type { Context } from "../../context/context.ts";
import type { Definition } from "../../context/definition.ts";
import { modifierOf, targetOf, type Token } from "../../context/needs.ts";
import { createInterceptors } from "../../context/wrapping.ts";
import { shapeOf } from "../../environment/binding/bind.ts";
import { gather } from "../../environment/binding/read.ts";
import type { StandardSchema } from "../../environment/binding/standard-schema.ts";
import type { Environment } from "../../environment/environment.ts";
import { parsed } from "../../environment/layer.ts";

/** Something that a bean read, as it was then, and the way to read it again. */
export interface Reading {
  readonly was: string;
  now(): string;
}

export function reading(read: () => unknown): Reading {
  const now = () => {
    try {
      return JSON.stringify([read()]);
    } catch (error) {
      return `${error}`;
    }
  };
  return { was: now(), now };
}

export function bindReading(environment: Environment, prefix: string, schema: unknown): Reading {
  return reading(() => {
    const shape = shapeOf(environment, prefix, schema as StandardSchema);
    const { places } = gather(environment.sources, prefix, shape, { extended: environment["~support"].extended });
    return places.map(({ name, found }) => [name, found?.text, found?.used[0].isNull]);
  });
}

export function wholeReading({ sources }: Environment): Reading {
  return reading(() =>
    sources.filter(({ name }) => name !== "application info")
      .map(({ "~layer": layer }) => parsed(layer).properties.map(({ key, value }) => [key, value]))
  );
}

/** The names under which a definition needs a token. */
export function namesOfNeed({ needs = {} }: Definition, token: Token): string[] {
  return Object.keys(needs).filter((name) => targetOf(needs[name]).name === token.name);
}

/** Whether a bean can read any key that it likes. Settings can too, but say which they read. */
export function readsFreely(definition: Definition): boolean {
  if (definition["~settings"] || definition["~keepsNoConfig"]) return false;
  return [builtIns.environment, builtIns.context].some((token) => namesOfNeed(definition, token).length);
}

/** Gives each bean that needs the environment, or the context, a view of it that notes what the bean reads. */
export class Recorder {
  #readings: Map<Definition, Map<string, Reading>> | undefined = new Map();

  /** What makes a run record. */
  source(): Source {
    return extension(createInterceptors, (definition, needs, proceed) => {
      if (!this.#readings || !readsFreely(definition)) return proceed(needs);
      if (!this.#readings.has(definition)) this.#readings.set(definition, new Map());
      const views = { ...needs };
      for (const name of namesOfNeed(definition, builtIns.environment)) {
        if (isPlainNeed(definition, name)) views[name] = this.#view(definition, needs[name] as Environment);
      }
      for (const name of namesOfNeed(definition, builtIns.context)) {
        if (!isPlainNeed(definition, name)) continue;
        const context = needs[name] as Context;
        views[name] = Object.create(context, { environment: { value: this.#view(definition, context.environment) } });
      }
      return proceed(views);
    });
  }

  /** Ends the recording, and returns what each definition's beans have read. */
  finish(): Map<Definition, Map<string, Reading>> {
    const readings = this.#readings ?? new Map();
    this.#readings = undefined;
    return readings;
  }

  #view(definition: Definition, environment: Environment): Environment {
    const note = (id: string | undefined, read: () => Reading) => {
      const notes = this.#readings?.get(definition);
      if (notes && !(id && notes.has(id))) notes.set(id ?? `${notes.size}`, read());
    };
    const view: Partial<Environment> = {
      get(key) {
        note(`get ${key}`, () => reading(() => environment.get(key)));
        return environment.get(key);
      },
      bind(prefix: string, schema: StandardSchema) {
        note(undefined, () => bindReading(environment, prefix, schema));
        return environment.bind(prefix, schema);
      },
      get sources() {
        note("sources", () => wholeReading(environment));
        return environment.sources;
      },
    };
    return Object.setPrototypeOf(view, environment);
  }
}

/** Whether the need supplies the bean itself, and not a list or a provider of it. */
function isPlainNeed({ needs }: Definition, name: string): boolean {
  const modifier = modifierOf(needs![name]);
  return !modifier || modifier.count === "optional";
}
