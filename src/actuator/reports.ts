// The bodies of the read-only endpoints, in Spring Boot's shapes.
import * as v from "valibot";
import { looksSecret, MASK } from "../base/secrets.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import { tokensOf } from "../context/definition.ts";
import { registeredIn } from "../context/node.ts";
import { listed } from "../environment/listing.ts";
import { findAll } from "../environment/lookup.ts";
import { parsed, type Property } from "../environment/layer.ts";

export function infoReport({ environment }: Context): object {
  const mask = (key: string, value: unknown): unknown => {
    if (typeof value === "string") {
      const [property] = findAll(environment.sources, key);
      return looksSecret(key, value) || (property && listed(environment.sources, property).secret) ? MASK : value;
    }
    if (Array.isArray(value)) return value.map((item, index) => mask(`${key}[${index}]`, item));
    return Object.fromEntries(Object.entries(value ?? {}).map(([name, item]) => [name, mask(`${key}.${name}`, item)]));
  };
  return mask("info", environment.bind("info", v.optional(v.record(v.string(), v.unknown())))) as object;
}

export function startupReport({ startup: { kind, startTime, steps } }: Context): object {
  const time = (offset: number) => new Date(startTime + offset).toISOString();
  const events = steps.map(({ id, name, parent, tags, start, duration = 0 }) => ({
    startupStep: {
      name,
      id,
      parentId: parent?.id,
      tags: Object.entries(tags).map(([key, value]) => ({ key, value: `${value}` })),
    },
    startTime: time(start),
    endTime: time(start + duration),
    duration: `PT${(duration / 1000).toFixed(6)}S`,
  }));
  return { kind, timeline: { startTime: time(0), events } };
}

export function conditionsReport(context: Context): object {
  const decisions = [...containerOf(context).registry.decisions.values()];
  const matches = (wanted: boolean) =>
    decisions.filter(({ matched, condition, isExcluded }) =>
      matched === wanted && !isExcluded && (condition || !matched)
    )
      .map(({ name, condition = "filter", message }) => [name, [{ condition, message }]] as const);
  return byContext(context, {
    positiveMatches: Object.fromEntries(matches(true)),
    negativeMatches: Object.fromEntries(
      matches(false).map(([name, notMatched]) => [name, { notMatched, matched: [] }]),
    ),
    exclusions: decisions.filter(({ isExcluded }) => isExcluded).map(({ name }) => name),
    unconditionalClasses: decisions.filter(({ matched, condition }) => matched && !condition).map(({ name }) => name),
  });
}

export function beansReport(context: Context): object {
  const beans = containerOf(context).registry.list().map(({ name, definition, wiring, from }) => [name, {
    aliases: tokensOf(definition).map(({ name }) => name),
    scope: definition.scope ?? "singleton",
    type: definition["~settings"] ? "settings" : "bean",
    resource: registeredIn({ from }),
    dependencies: wiring?.links.flatMap(({ nodes }) => nodes.map(({ name }) => name)) ?? [],
  }]);
  return byContext(context, { beans: Object.fromEntries(beans) });
}

function byContext({ name, parent }: Context, report: object): object {
  return { contexts: { [name]: { ...report, parentId: parent?.name } } };
}

/** The whole environment or, given a `key`, that key in each source. What looks like a secret is masked regardless. */
export function environmentReport({ environment }: Context, showValues: boolean, key?: string): object | undefined {
  const { sources, activeProfiles, defaultProfiles } = environment;
  const show = (property: Property) => {
    const { value, origin, secret } = listed(sources, property);
    return { value: showValues && !secret ? value : MASK, origin };
  };
  if (key === undefined) {
    const propertySources = sources.map(({ name, "~layer": layer }) => ({
      name,
      properties: Object.fromEntries(parsed(layer).properties.map((property) => [property.key, show(property)])),
    }));
    return { activeProfiles, defaultProfiles, propertySources };
  }
  const [winner] = findAll(sources, key);
  return winner && {
    property: { source: winner.layer.name, value: show(winner).value },
    activeProfiles,
    defaultProfiles,
    propertySources: sources.map((source) => ({ name: source.name, property: findAll([source], key).map(show)[0] })),
  };
}
