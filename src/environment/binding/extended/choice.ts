// Text does not say which option of a union it is meant for, so each is tried. What is gathered for the best one goes to
// the schema library, which has the last word.
import type { Property } from "../../layer.ts";
import { type Gatherer, placeOfField } from "../gatherer.ts";
import type { Place } from "../place.ts";
import { isList, type Shape, validate } from "../shape.ts";

/** What one option made of the configuration. */
export interface Attempt {
  readonly option: Shape;
  readonly value: unknown;
  readonly places: Place[];
}

interface Choice {
  readonly options: readonly Shape[];
  readonly place: Place;
}

/** Gathers without leaving a trace in the gatherer. */
export function attempt(gatherer: Gatherer, option: Shape, place: Place): Attempt {
  const mark = gatherer.places.length;
  const value = gatherer.gather(option, { ...place });
  return { option, value, places: gatherer.places.splice(mark) };
}

export function accepts(shape: Shape, value: unknown): boolean {
  if (!shape["~standard"]) return true;
  const verdict = validate(shape, value);
  return !!verdict && !verdict.issues;
}

/** Gathers for the best of `options`. `whole` is the shape that they belong to. */
export function choose(gatherer: Gatherer, whole: Shape, { options, place }: Choice): unknown {
  const named = whole.wrapped ? options : namedByTags(gatherer, whole, { options, place });
  const attempts = (named.length ? named : options).map((option) => attempt(gatherer, option, place));
  const contenders = attempts.filter(isContender);
  const [best = attempts[0]] = contenders.length > 1 ? ranked(gatherer, whole, contenders) : contenders;
  if (!best) return undefined;
  for (const at of best.places) {
    // The library's complaint names every option, so it says more than that of the one which happened to be tried.
    const isAboutChoice = !named.length || (contenders.length > 1 && at.path.length === place.path.length);
    if (isAboutChoice && at.found && !accepts(whole, best.value)) at.problem = undefined;
    gatherer.places.push(at);
  }
  return best.value === undefined && isContender(best) ? best.places[0].found?.text : best.value;
}

function isContender({ option, value, places }: Attempt): boolean {
  if (option.type === "null") return value === null;
  return value !== undefined || places.some(({ problem }) => problem);
}

/** The options that their tags do not rule out. A tag in another spelling counts only if none is spelled as written. */
function namedByTags(gatherer: Gatherer, whole: Shape, { options, place }: Choice): readonly Shape[] {
  const tagged = options.map((option) => {
    // A tag is a variant's discriminator, or any field that is one literal.
    const fields = Object.entries(option.entries ?? {}).filter(([name, { type }]) =>
      name === whole.key || type === "literal"
    );
    return { option, tags: fields.map(([name, field]) => attempt(gatherer, field, placeOfField(place, name))) };
  }).filter(({ tags }) => tags.every(({ option, value }) => accepts(option, value)));
  const exact = tagged.filter(({ tags }) => tags.every((tag) => likeness(tag) >= 0));
  return (exact.some(({ tags }) => tags.length) ? exact : tagged).map(({ option }) => option);
}

/** Best first. Sorting is stable, so of equals the first option wins. */
function ranked(gatherer: Gatherer, whole: Shape, attempts: Attempt[]): Attempt[] {
  const layers = gatherer.sources.map((source) => source["~layer"]);
  const scored = attempts.map((tried) => {
    const read = new Set<Property>(tried.places.flatMap(({ found }) => found?.used[0] ?? []));
    const highest = layers.findIndex((layer) => [...read].some((property) => property.layer === layer));
    const fits = !tried.places.some(({ problem }) => problem) && accepts(whole, tried.value);
    const hasValue = tried.value !== undefined;
    return { tried, highest: highest < 0 ? layers.length : highest, fits, hasValue, read: read.size };
  });
  return scored.sort((a, b) =>
    a.highest - b.highest || Number(b.fits) - Number(a.fits) || b.read - a.read ||
    Number(b.hasValue) - Number(a.hasValue) || likeness(b.tried) - likeness(a.tried)
  ).map(({ tried }) => tried);
}

/** Positive if the value is just what was written, and negative if it takes a lenient reading to get it. */
function likeness({ option, value, places }: Attempt): number {
  const own = places[0]?.found;
  if (value === null) return own?.used[0].isNull ? 1 : -1;
  if (typeof value === "string") {
    if (value !== own?.text) return -1; // A literal in another spelling.
    return option.literal === value || option.options?.includes(value) ? 1 : 0;
  }
  if (Array.isArray(value) || isList(option)) return own ? -1 : 0; // One value, split at its commas.
  return typeof value === "object" && Object.hasOwn(value, "0") ? -1 : 0; // A list, read as a record.
}
