import { quote } from "../../base/errors.ts";
import type { ExtensionPoint } from "../../base/extension.ts";
import { MASK } from "../../base/secrets.ts";
import { whereSet } from "../layer.ts";
import { dashed, joinKey, variableName } from "../names.ts";
import { isSecret } from "../placeholders.ts";
import type { PropertySource } from "../property-source.ts";
import { type ExtendedBinding, unsupported } from "./gatherer.ts";
import { complain, type Place } from "./place.ts";
import { checked, gather, invalidSettings } from "./read.ts";
import { type Issue, type Shape, validate } from "./shape.ts";
import type { StandardSchema } from "./standard-schema.ts";

/** What binding can do besides valibot's scalars, objects, records and lists. Each part comes with a source. */
export interface BindingSupport {
  extended?: ExtendedBinding;
  /** Translates another library's schema. */
  translate?(schema: StandardSchema): Shape;
  /** Words for the end of "it is not set", if a key beside the missing one looks like a misspelling of it. */
  nearMiss?(missing: Place, places: readonly Place[]): string | undefined;
}

export const bindingSupports: ExtensionPoint<BindingSupport> = { kind: "bindingSupport" };

/** As much of an environment as binding needs. */
export interface Bindable {
  readonly sources: readonly PropertySource[];
  readonly "~support": BindingSupport;
}

export function shapeOf({ "~support": support }: Bindable, prefix: string, schema: StandardSchema): Shape {
  if (schema["~standard"].vendor === "valibot") return schema as unknown as Shape;
  return support.translate?.(schema) ?? unsupported(prefix);
}

/** Gathers, then validates, and reports every problem at once. */
export function bind(environment: Bindable, prefix: string, schema: StandardSchema): unknown {
  const { extended, nearMiss } = environment["~support"];
  const shape = shapeOf(environment, prefix, schema);
  const { value, places } = gather(environment.sources, prefix, shape, { extended, orEmpty: true });
  const verdict = validate(shape, value);
  if (!verdict) invalidSettings([`Cannot bind ${quote(prefix)}: its schema threw, or is asynchronous`]);
  if (verdict.issues) {
    const byPath = new Map(places.map((place) => [place.path.join("\0"), place]));
    for (const issue of verdict.issues) {
      const path = issue.path?.map(({ key }) => key) ?? [];
      let place = byPath.get(path.join("\0"));
      if (!place) {
        place = { path, name: path.map((key) => dashed(`${key}`)).reduce(joinKey, prefix), cursors: [] };
        places.push(place);
      }
      if (!place.problem) explain(issue, place, { places, nearMiss });
    }
  }
  return checked({ value: verdict.value, places });
}

/** Turns a schema's issue into the problem of the place that it is about. */
function explain(issue: Issue, place: Place, { places, nearMiss }: { places: Place[] } & BindingSupport): void {
  if (place.found) return complain(place, `is not valid: ${withoutSecrets(issue, [place])}`);
  const set = place.cursors.find(({ branch }) => branch)?.branch?.properties[0];
  if (issue.input !== undefined) {
    // A check of a whole object may quote any secret below it, and one after a transform a part of the secret above it.
    const related = places.filter((at) => isAtOrBelow(at, place) || isAtOrBelow(place, at));
    const origin = set ?? related.find(({ found }) => found)?.found?.used[0];
    place.problem = { text: withoutSecrets(issue, related) + (origin ? ` (${whereSet(origin)})` : "") };
  } else if (set) {
    place.problem = { text: `it has keys or items, where one value was expected (${whereSet(set)})` };
  } else {
    const hint = nearMiss?.(place, places) ?? `set it in a file or as ${variableName(place.name)}`;
    place.problem = { text: `it is not set; ${hint}` };
  }
}

function isAtOrBelow(inner: Place, outer: Place): boolean {
  return outer.path.every((key, index) => inner.path[index] === key);
}

function withoutSecrets({ message, received }: Issue, places: Place[]): string {
  const secrets = places.flatMap(({ found }) => found && isSecret(found) ? [received ?? "", found.text.trim()] : []);
  // Longest first, since one may be part of another.
  return secrets.sort((a, b) => b.length - a.length).reduce(
    (text, secret) => secret ? text.replaceAll(secret, MASK) : text,
    message,
  );
}
