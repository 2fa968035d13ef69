// The bodies of the read-only endpoints, in Spring Boot's shapes.
import { MASK } from "../base/secrets.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import { tokensOf } from "../context/definition.ts";
import { registeredIn } from "../context/node.ts";
import { extendedBinding } from "../environment/binding/extended/extended.ts";
import { checked, gather } from "../environment/binding/read.ts";
import { parsed, type Property } from "../environment/layer.ts";
import { listed } from "../environment/listing.ts";
import { findAll } from "../environment/lookup.ts";
import { drawsOnSecret, isSecretProperty, redacted, withoutUserInfo } from "./secrets.ts";

/** Each value is judged by the properties that binding drew it from, so no spelling of a key gets past. */
export function infoReport({ environment: { sources } }: Context): object {
  const gathered = gather(sources, "info", { type: "record", value: { type: "unknown" } }, {
    extended: extendedBinding(),
  });
  const secrets = gathered.places.filter(({ found }) => found?.used.some(isSecretProperty));
  const secretPaths = new Set(secrets.map(({ path }) => JSON.stringify(path)));
  const mask = (value: unknown, path: unknown[]): unknown => {
    if (typeof value !== "object") return secretPaths.has(JSON.stringify(path)) ? MASK : redacted(value);
    if (Array.isArray(value)) return value.map((item, index) => mask(item, [...path, index]));
    return Object.fromEntries(Object.entries(value!).map(([name, item]) => [name, mask(item, [...path, name])]));
  };
  return mask(checked(gathered) ?? {}, []) as object;
}

export function startupReport({ startup: { kind, startTime, steps } }: Context): object {
  const time = (offset: number) => new Date(startTime + offset).toISOString();
  const events = steps.map(({ id, name, parent, tags, start, duration = 0 }) => ({
    startupStep: {
      name: redacted(name),
      id,
      parentId: parent?.id,
      tags: Object.entries(tags).map(([key, value]) => ({ key, value: `${redacted(value, key)}` })),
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
      .map(({ name, condition = "filter", message }) =>
        [name, [{ condition: redacted(condition), message: redacted(message) }]] as const
      );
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
    const { value, origin } = listed(sources, property);
    const isShown = showValues && !drawsOnSecret(sources, property);
    return { value: isShown ? redacted(value) : MASK, origin: withoutUserInfo(origin) };
  };
  if (key === undefined) {
    const propertySources = sources.map(({ name, "~layer": layer }) => ({
      name: withoutUserInfo(name),
      properties: Object.fromEntries(parsed(layer).properties.map((property) => [property.key, show(property)])),
    }));
    return { activeProfiles, defaultProfiles, propertySources };
  }
  const [winner] = findAll(sources, key);
  return winner && {
    property: { source: withoutUserInfo(winner.layer.name), value: show(winner).value },
    activeProfiles,
    defaultProfiles,
    propertySources: sources.map((source) => ({
      name: withoutUserInfo(source.name),
      property: findAll([source], key).map(show)[0],
    })),
  };
}
