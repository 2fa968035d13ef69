import { quote } from "../../base/errors.ts";
import { MASK } from "../../base/secrets.ts";
import { isWithin } from "../../environment/binding/near-miss.ts";
import type { Property } from "../../environment/layer.ts";
import { effectiveProperties, listed, propertiesAt } from "../../environment/listing.ts";
import { dashed, relaxedAt, splitKey } from "../../environment/names.ts";
import type { PropertySource } from "../../environment/property-source.ts";
import { printable } from "../../logging/formats.ts";

/** One key, as `vernal config` shows it. */
export interface Row {
  readonly key: string;
  readonly value: string;
  readonly origin: string;
  readonly error?: string;
  readonly shadows: { value: string; origin: string }[];
}

/** Every key, or with `key` that one and those below it. */
export function rowsOf(
  sources: readonly PropertySource[],
  { key, showSecrets }: { key?: string; showSecrets?: boolean },
): Row[] {
  return select(sources, key).map(([key, properties]): Row => {
    const shown = properties.map((property) => listed(sources, property));
    const isMasked = !showSecrets && (shown.some(({ secret }) => secret) || isMisspeltSecret(key));
    const [winner, ...shadows] = shown.map(({ value, origin }) => ({ value: isMasked ? MASK : value, origin }));
    return { key, ...winner, error: shown[0].error, shadows };
  });
}

function isMisspeltSecret(key: string): boolean {
  const words = dashed(splitKey(key).at(-1) ?? "").split("-");
  return words.some((word) => ["password", "secret", "token", "credentials"].some((meant) => isWithin(1, word, meant)));
}

function select(sources: readonly PropertySource[], key: string | undefined): [string, Property[]][] {
  const all = [...effectiveProperties(sources)].sort(([a], [b]) => a < b ? -1 : 1);
  if (key === undefined) return all;
  const wanted = splitKey(key).map(relaxedAt);
  const below = all.filter(([name]) =>
    splitKey(name).map(relaxedAt).slice(0, wanted.length).join("\0") === wanted.join("\0")
  );
  const itself = propertiesAt(sources, key, splitKey(key));
  return itself.length && !below.some(([, [winner]]) => winner === itself[0])
    ? [[dashed(key), itself], ...below]
    : below;
}

export function asText(rows: Row[], profiles: readonly string[]): string {
  const lines = rows.flatMap(({ key, value, origin, error, shadows }) => [
    `${key} = ${quote(value)}  (${origin})`,
    ...error ? [`    ${error}`] : [],
    ...shadows.map(({ value, origin }) => `    shadows ${quote(value)}  (${origin})`),
  ]);
  return [`Active profiles: ${profiles.join(", ") || "none"}`, ...lines].map(printable).join("\n");
}
