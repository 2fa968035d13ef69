// Text does not say which option of a union it is meant for, so each is tried. What is gathered for the best one goes to
// the schema library, which has the last word.
import type { Property } from "../layer.ts";
import { type Gatherer, placeOfField } from "./gatherer.ts";
import type { Place } from "./place.ts";
import { isList, type Shape, validate } from "./shape.ts";

/** What one option made of the configuration. */
export interface Attempt {
  readonly option: Shape;
  readonly value: unknown;
  readonly places: Place[];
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
export function choose(
  gatherer: Gatherer,
  whole: Shape,
  { options, place }: { options: readonly Shape[]; place: Place },
): unknown {
  const named = options.filter((option) => hasItsTags(gatherer, option, { whole, place }));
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

/** Whether the configuration has an object's tags: a variant's discriminator, and any field that is one literal. */
function hasItsTags(gatherer: Gatherer, option: Shape, { whole, place }: { whole: Shape; place: Place }): boolean {
  if (whole.wrapped) return true;
  return Object.entries(option.entries ?? {}).every(([name, field]) => {
    if (name !== whole.key && field.type !== "literal") return true;
    return accepts(field, attempt(gatherer, field, placeOfField(place, name)).value);
  });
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
  if (typeof value !== "object" || value instanceof Date) return 0;
  if (Object.hasOwn(value, "0")) return -1; // A list, read as a record.
  const isRespelled = ({ path, found }: Place) => {
    const field = (value as Record<string, unknown>)[path.at(-1) as string];
    return path.length === places[0].path.length + 1 && typeof field === "string" && field !== found?.text;
  };
  return -places.filter(isRespelled).length;
}
