import type { BaseIssue, GenericSchema } from "valibot";
import { fail, quote, VernalError } from "../base/errors.ts";
import { MASK } from "../base/secrets.ts";
import { emptyValueOf, type Shape } from "./shape.ts";
import { Gatherer } from "./gather.ts";
import { describe, type Place } from "./place.ts";
import { cursorsAt, hasBelow } from "./lookup.ts";
import { dashed, joinKey, relaxed, splitKey, variableName } from "./names.ts";
import { isSecret } from "./placeholders.ts";
import { placeOf } from "./layer.ts";
import type { PropertySource } from "./property-source.ts";

export const STRING: Shape = { type: "string" };
export const BOOLEAN: Shape = { type: "boolean" };
export const MILLISECONDS: Shape = { type: "milliseconds" };
export const STRINGS: Shape = { type: "array", item: STRING };

export interface Gathered {
  readonly value: unknown;
  readonly places: Place[];
}

/** Collects the input for `shape` under `prefix`. Keys are sought `among` some sources; placeholders see them all. */
export function gather(
  sources: readonly PropertySource[],
  prefix: string,
  shape: Shape,
  among: readonly PropertySource[] = sources,
): Gathered {
  const parts = splitKey(prefix).map((part) => part[0] === "[" ? part : dashed(part));
  const gatherer = new Gatherer(sources, (option, value) => !validate(option, value)?.issues);
  const value = gatherer.gather(shape, { path: [], name: parts.reduce(joinKey, ""), cursors: cursorsAt(among, parts) });
  return { value, places: gatherer.places };
}

/** What was gathered, if all of it converted. */
export function checked<T>({ value, places }: Gathered): T | undefined {
  const bad = places.filter(({ problem }) => problem);
  return bad.length ? refuse(bad) : value as T | undefined;
}

function refuse(bad: Place[]): never {
  const { cause } = bad[0].problem!;
  if (cause && bad.every(({ problem }) => problem!.cause)) {
    throw new VernalError(cause.code, bad.map(({ problem }) => problem!.text).join("\n"), { action: cause.action });
  }
  invalidSettings(bad.map(({ name, problem }) => `Cannot bind ${quote(name)}: ${problem!.text}`));
}

/** Reads one of Vernal's own keys, which need no validation beyond their shape. */
export function read<T>(sources: readonly PropertySource[], prefix: string, shape: Shape): T | undefined {
  return hasBelow(sources, prefix) ? checked(gather(sources, prefix, shape)) : undefined;
}

/** Gathers, then validates, and reports every problem at once. */
export function bind(sources: readonly PropertySource[], prefix: string, schema: GenericSchema): unknown {
  const { value, places } = gather(sources, prefix, schema);
  const result = validate(schema, value ?? emptyValueOf(schema));
  if (!result) {
    invalidSettings([`Cannot bind ${quote(prefix)}: its schema threw, or is asynchronous`]);
  }
  if (result.issues) {
    const byPath = new Map(places.map((place) => [place.path.join("\0"), place]));
    for (const issue of result.issues) explain(issue, byPath, places, prefix);
  }
  return checked({ value: result.value, places });
}

export function invalidSettings(lines: string[]): never {
  fail(
    "invalid-settings",
    lines.join("\n"),
    "Correct each value where it is set, or override it from a higher source.",
  );
}

/** `undefined` if the schema gave no verdict. What a transform throws may quote a secret, so it is not passed on. */
function validate(shape: Shape, input: unknown): { value?: unknown; issues?: BaseIssue<unknown>[] } | undefined {
  try {
    const result = (shape as GenericSchema)["~standard"].validate(input);
    return "then" in result ? undefined : result as { value?: unknown; issues?: BaseIssue<unknown>[] };
  } catch {
    return undefined;
  }
}

/** Files one of valibot's issues under the place that it is about. */
function explain(issue: BaseIssue<unknown>, byPath: Map<string, Place>, places: Place[], prefix: string): void {
  const path = issue.path?.map(({ key }) => key) ?? [];
  let place = byPath.get(path.join("\0"));
  if (!place) {
    places.push(
      place = { path, name: path.reduce<string>((name, key) => joinKey(name, dashed(`${key}`)), prefix), cursors: [] },
    );
  }
  if (place.problem) return;
  const set = place.cursors.find(({ branch }) => branch)?.branch?.properties[0];
  if (place.found) {
    const [shown, origin] = describe(place);
    place.problem = { text: `${shown} is not valid: ${withoutSecrets(issue, [place])} (${origin})` };
  } else if (issue.input === undefined) {
    const hint = nearMiss(path, byPath) || `; set it in a file or as ${variableName(place.name)}`;
    place.problem = {
      text: set ? `it has keys or items, where one value was expected (${placeOf(set)})` : `it is not set${hint}`,
    };
  } else {
    // A check of a whole object, or one that follows a transform, may quote any secret below it.
    const below = places.filter((at) => path.every((key, index) => at.path[index] === key));
    place.problem = { text: withoutSecrets(issue, below) + (set ? ` (${placeOf(set)})` : "") };
  }
}

function withoutSecrets({ message, received }: BaseIssue<unknown>, places: Place[]): string {
  const secrets = places.flatMap(({ found }) => found && isSecret(found) ? [received, found.text] : []);
  return secrets.reduce((text, secret) => secret ? text.replaceAll(secret, MASK) : text, message);
}

/** Suggests a key beside a missing one that is a slip of the fingers away from it, and that is not a field itself. */
function nearMiss(path: unknown[], byPath: Map<string, Place>): string {
  const wanted = relaxed(`${path.at(-1)}`, 1);
  const parent = path.slice(0, -1);
  for (const { branch } of byPath.get(parent.join("\0"))?.cursors ?? []) {
    const near = branch?.properties.find(({ parts }) => {
      const below = parts.slice(branch.depth);
      return !byPath.has([...parent, below[0]].join("\0")) &&
        isNear(wanted, relaxed(below.join(""), 1), wanted.length < 5 ? 1 : 2);
    });
    if (near) return `; is ${quote(near.key)} a misspelling of it? (${placeOf(near)})`;
  }
  return "";
}

/** Whether at most `edits` insertions, deletions, changes or swaps turn one word into the other. */
function isNear(a: string, b: string, edits: number): boolean {
  if (a === b || edits < 0) return edits >= 0;
  if (a[0] === b[0]) return isNear(a.slice(1), b.slice(1), edits);
  const skips = [[1, 0], [0, 1], [1, 1], ...(a[0] === b[1] && a[1] === b[0] ? [[2, 2]] : [])];
  return skips.some(([fromA, fromB]) => isNear(a.slice(fromA), b.slice(fromB), edits - 1));
}
