// Random schemas, each in valibot, Zod and ArkType, with values that they accept and the ways to write those down.
import { type as ark } from "arktype";
import * as v from "valibot";
import { z } from "zod";

/** Each field's name, as a file may have it and as a variable does. */
const NAMES = {
  size: ["size", "SIZE"],
  maxWait: ["max-wait", "MAX_WAIT"],
  useHTTPProxy: ["use-http-proxy", "USE_HTTP_PROXY"],
  userIDs: ["user-ids", "USER_IDS"],
  s3Bucket: ["s3_bucket", "S3_BUCKET"],
};

/** A sample has a schema for each library that can say it, and makes values. */
function scalars({ pick, below }) {
  const scalar = (valibot, zod, arktype, values) => ({ valibot, zod, arktype, value: () => pick(values) });
  const double = (number) => number * 2;
  return [
    () => scalar(v.string(), z.string(), ark("string"), ["a", "two words", "007", "true", "1.10", "a,b", "null", ""]),
    () => scalar(v.number(), z.number(), ark("number"), [0, -3, 1.5, 1e20, 1e21, 2e-7]),
    () => scalar(v.boolean(), z.boolean(), ark("boolean"), [true, false]),
    () => scalar(v.bigint(), z.bigint(), ark("bigint"), [0n, 9007199254740993n]),
    () => scalar(v.date(), z.date(), ark("Date"), [new Date(below(2 ** 40))]),
    () => scalar(v.pipe(v.number(), v.integer()), z.int(), ark("number.integer"), [0, 7, -12]),
    () => scalar(v.picklist(["m", "M", "-m"]), z.enum(["m", "M", "-m"]), ark("'m'|'M'|'-m'"), ["m", "M", "-m"]),
    () => scalar(v.enum({ Low: 1, High: 2 }), z.enum({ Low: 1, High: 2 }), ark("1|2"), [1, 2]),
    () =>
      scalar(
        v.union([v.literal("date"), v.literal("-date"), v.literal(false), v.literal(5n)]),
        z.union([z.literal("date"), z.literal("-date"), z.literal(false), z.literal(5n)]),
        ark("'date'|'-date'|false|5n"),
        ["date", "-date", false, 5n],
      ),
    () =>
      scalar(
        v.union([v.literal("auto"), v.pipe(v.number(), v.minValue(10)), v.string()]),
        z.union([z.literal("auto"), z.number().min(10), z.string()]),
        ark("'auto' | number >= 10 | string"),
        ["auto", "AUTO", 50, "5"],
      ),
    () =>
      scalar(
        v.pipe(v.number(), v.transform(double), v.integer()),
        z.number().transform(double).pipe(z.int()),
        ark("number").pipe(double, ark("number.integer")),
        [1.5, 4],
      ),
    () => scalar(v.pipe(v.unknown(), v.number()), z.unknown().pipe(z.number()), undefined, [3]),
    () => scalar(v.fallback(v.optional(v.number()), 9), z.number().optional().catch(9), undefined, [1, "junk"]),
    () =>
      scalar(v.lazy((input) => typeof input === "string" ? v.literal("none") : v.number()), undefined, undefined, [
        "none",
        4,
      ]),
  ];
}

export function sampleOf(random, depth) {
  const { pick, below } = random;
  if (!depth || !below(5)) return pick(scalars(random))();
  const [a, b] = [sampleOf(random, depth - 1), sampleOf(random, depth - 1)];
  const names = Object.keys(NAMES);
  const first = below(names.length);
  const [x, y] = [names[first], names[(first + 1) % names.length]];
  const some = (make) => Array.from({ length: 1 + below(3) }, make);
  const of = (valibot, zod, arktype, value) => {
    const build = (library, make) => make && a[library] && b[library] ? make(a[library], b[library]) : undefined;
    return { valibot: build("valibot", valibot), zod: build("zod", zod), arktype: build("arktype", arktype), value };
  };
  return pick([
    () =>
      of(
        (a, b) => v.object({ [x]: a, [y]: v.optional(b), port: v.optional(v.number(), 80) }),
        (a, b) => z.object({ [x]: a, [y]: b.optional(), port: z.number().default(80) }),
        (a, b) => ark({ [x]: a, [`${y}?`]: b, port: "number = 80" }),
        () => ({ [x]: a.value(), ...below(2) && { [y]: b.value() }, ...below(2) && { port: 81 } }),
      ),
    () =>
      of(
        (a, b) => v.union([v.strictObject({ [x]: a }), v.strictObject({ [x]: a, [y]: b })]),
        (a, b) => z.union([z.strictObject({ [x]: a }), z.strictObject({ [x]: a, [y]: b })]),
        undefined,
        () => ({ [x]: a.value(), ...below(2) && { [y]: b.value() } }),
      ),
    () =>
      of(
        (a, b) => v.objectWithRest({ [x]: a }, b),
        (a, b) => z.object({ [x]: a }).catchall(b),
        undefined,
        () => ({ [x]: a.value(), extra: b.value() }),
      ),
    () => of((a) => v.array(a), (a) => z.array(a), (a) => a.array(), () => below(6) ? some(a.value) : []),
    () => of((a) => v.set(a), (a) => z.set(a), undefined, () => new Set([a.value()])),
    () => of((a, b) => v.tuple([a, b]), (a, b) => z.tuple([a, b]), (a, b) => ark([a, b]), () => [a.value(), b.value()]),
    () =>
      of(
        (a, b) => v.tupleWithRest([a], b),
        (a, b) => z.tuple([a], b),
        (a, b) => ark([a, "...", b.array()]),
        () => [a.value(), ...some(b.value)],
      ),
    () =>
      of(
        (a) => v.record(v.string(), a),
        (a) => z.record(z.string(), a),
        (a) => ark({ "[string]": a }),
        () => ({ east: a.value(), west: a.value() }),
      ),
    () => of((a) => v.map(v.string(), a), (a) => z.map(z.string(), a), undefined, () => new Map([["east", a.value()]])),
    () =>
      of(
        (a) => v.optional(v.nullable(v.object({ [x]: a }))),
        (a) => z.object({ [x]: a }).nullish(),
        (a) => ark({ [x]: a }).or("null"),
        () => below(2) ? null : { [x]: a.value() },
      ),
    () =>
      of(
        (a) => v.union([v.object({ [x]: a }), v.literal(false), v.array(v.number()), v.number()]),
        (a) => z.union([z.object({ [x]: a }), z.literal(false), z.array(z.number()), z.number()]),
        (a) => ark({ [x]: a }).or("false | number"),
        () => pick([false, 7, [7], { [x]: a.value() }]),
      ),
    () =>
      of(
        (a, b) =>
          v.variant("kind", [
            v.object({ kind: v.literal("m"), [x]: a }),
            v.variant("kind", [v.object({ kind: v.literal("M"), [x]: b })]),
          ]),
        (a, b) =>
          z.discriminatedUnion("kind", [
            z.object({ kind: z.literal("m"), [x]: a }),
            z.object({ kind: z.literal("M"), [x]: b }),
          ]),
        (a, b) => ark({ kind: "'m'", [x]: a }).or({ kind: "'M'", [x]: b }),
        () => below(2) ? { kind: "m", [x]: a.value() } : { kind: "M", [x]: b.value() },
      ),
    () =>
      of(
        (a, b) => v.intersect([v.object({ db: v.object({ [x]: a }) }), v.object({ db: v.object({ [y]: b }) })]),
        (a, b) => z.intersection(z.object({ db: z.object({ [x]: a }) }), z.object({ db: z.object({ [y]: b }) })),
        (a, b) => ark({ db: { [x]: a } }).and({ db: { [y]: b } }),
        () => ({ db: { [x]: a.value(), [y]: b.value() } }),
      ),
    () => of((a) => v.lazy(() => a), (a) => z.lazy(() => a), undefined, a.value),
    () =>
      of(
        (a, b) => v.lazy((input) => v.object({ formatVersion: v.number(), [x]: input?.formatVersion === 2 ? a : b })),
        undefined,
        undefined,
        () => below(2) ? { formatVersion: 2, [x]: a.value() } : { formatVersion: 1, [x]: b.value() },
      ),
  ])();
}

/** The value as JSON can hold it, with its fields in a file's spelling. */
export function asData(value) {
  if (typeof value === "bigint") return `${value}`;
  if (value instanceof Date) return value.toISOString();
  if (typeof value !== "object" || !value) return value;
  if (Array.isArray(value) || value instanceof Set) return [...value].map(asData);
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.map(([key, field]) => [NAMES[key]?.[0] ?? key, asData(field)]));
}

/** Each leaf's parts and text. Outside YAML, null and an empty list are written as nothing. */
function leavesOf(data, parts = ["app"]) {
  if (typeof data !== "object" || !data || data.length === 0) return [[parts, `${data ?? ""}`]];
  return Object.entries(data).flatMap(([key, item]) => leavesOf(item, [...parts, Array.isArray(data) ? +key : key]));
}

export function asProperties(data) {
  const keyOf = (parts) => parts.map((part) => typeof part === "number" ? `[${part}]` : `.${part}`).join("").slice(1);
  return leavesOf(data).map(([parts, text]) => `${keyOf(parts)}=${text}`).join("\n");
}

export function asVariables(data) {
  const wordOf = (part) =>
    Object.values(NAMES).find(([inFile]) => inFile === part)?.[1] ?? `${part}`.replace(/[A-Z]/g, "_$&").toUpperCase();
  return Object.fromEntries(leavesOf(data).map(([parts, text]) => [parts.map(wordOf).join("_"), text]));
}
