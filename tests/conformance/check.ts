import assert from "node:assert/strict";
import * as v from "valibot";
import { dataSize, duration } from "../../mod.ts";
import { read, ROOT } from "../support/files.ts";
import { OUR_RULES } from "./our-rules.ts";

export const TOPICS = [
  "arguments",
  "binding",
  "conversion",
  "imports",
  "placeholders",
  "precedence",
  "profiles",
  "properties",
  "yaml",
];

export function casesOf(topic) {
  return JSON.parse(read(ROOT, `tests/conformance/${topic}.json`)).cases;
}

function schemaOf(type) {
  if (Array.isArray(type)) return v.array(schemaOf(type[0]));
  if (typeof type === "object") {
    return v.object(Object.fromEntries(Object.entries(type).map(([key, field]) => [key, v.optional(schemaOf(field))])));
  }
  const [, container, inner] = /^(list|map)<(.*)>$/.exec(type) ?? [];
  if (container) return container === "list" ? v.array(schemaOf(inner)) : v.record(v.string(), schemaOf(inner));
  return {
    string: v.string,
    int: () => v.pipe(v.number(), v.integer()),
    number: v.number,
    boolean: v.boolean,
    duration,
    dataSize,
  }[type]();
}

/** Checks a case against the context that `start` gives for it. */
export async function check({ id, expect: spring, differs }, start) {
  assert.ok(!differs || OUR_RULES[id], "a case that differs needs our rule");
  const expect = { ...spring, ...OUR_RULES[id]?.(spring) };
  if (expect.error?.at === "start") return await assert.rejects(start, { code: expect.error.kind });

  await using context = await start();
  const { environment, args: { options, nonOptions } } = context;
  for (const [key, value] of Object.entries(expect.properties ?? {})) {
    assert.equal(environment.get(key) ?? null, value, key);
  }
  if (expect.activeProfiles) assert.deepEqual(environment.activeProfiles, expect.activeProfiles);
  if (expect.arguments) assert.deepEqual({ options, nonOptions }, expect.arguments);
  for (const { key, type, value, error } of expect.bind ?? []) {
    const bind = () => environment.bind(key, v.optional(schemaOf(type)));
    if (error) assert.throws(bind, { name: "VernalError" }, key);
    else assert.deepEqual(bind() ?? null, value, key);
  }
  if (expect.error) assert.throws(() => environment.get(expect.error.key), { code: expect.error.kind });
}
