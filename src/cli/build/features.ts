// Decides which optional parts of binding a manifest brings. When in doubt it brings them: that only costs bytes.
import { SYSTEM_PROPERTIES } from "../../config/system-properties.ts";
import type { Definition } from "../../context/definition.ts";
import { isExtended, type Shape } from "../../environment/binding/shape.ts";
import type { StandardSchema } from "../../environment/binding/standard-schema.ts";
import type { Config } from "./embed.ts";

const OTHER_LIBRARY =
  /\b(?:from|import|require)[\s(]*["'][^"'.]*\b(?:zod|arktype|effect|yup|joi|sury|typia|decoders|standard-schema)\b/;
const BINDS = /\benvironment\.bind\b|\.bind\(\s*["'`]/;
const VALIBOT = /["'][^"'\s]*\bvalibot\b/;
const EXTENDED =
  /\b(?:union|variant|intersect|lazy|null(?:able|ish|_)?|fallback|(?:strict|loose)Object|objectWithRest|date|bigint|unknown|any)(?:\(| as )/;

interface Evidence extends Pick<Config, "files"> {
  /** The code of the application and its starters. */
  readonly texts: readonly string[];
  /** Whether other code may bind schemas too. */
  readonly hasUnreadCode: boolean;
}

/**
 * Settings show their schemas, and the modules' `texts` hint at those of settings that the build did not reach. What
 * `environment.bind` is given may come from any package.
 */
export function bindingFeatures(
  definitions: readonly Definition[],
  { texts, files, hasUnreadCode }: Evidence,
): Config["features"] {
  const schemas = definitions.flatMap(({ "~settings": bound }) => bound ? [bound.schema as StandardSchema] : []);
  const hasOtherLibrary = schemas.some((schema) => schema["~standard"].vendor !== "valibot") ||
    texts.some((text) => OTHER_LIBRARY.test(text) || text.includes("~standard"));
  const mayBindAnything = hasUnreadCode || texts.some((text) => BINDS.test(text));
  if (hasOtherLibrary || mayBindAnything) return ["anySchema", ...systemFeature(texts, files)];
  const hasExtended = schemas.some((schema) => needsExtended(schema as unknown as Shape)) ||
    texts.some((text) => VALIBOT.test(text) && EXTENDED.test(text));
  return [...hasExtended ? ["extendedSchemas" as const] : [], ...systemFeature(texts, files)];
}

function needsExtended(shape: Shape): boolean {
  const { entries = {}, items = [], pipe = [], key, item, value, rest, wrapped } = shape;
  const parts = [...Object.values(entries), ...items, ...pipe, key as Shape, item, value, rest, wrapped];
  return isExtended(shape) || parts.some((part) => typeof part?.type === "string" && needsExtended(part));
}

function systemFeature(texts: readonly string[], files: Config["files"]): Config["features"] {
  const all = [...texts, JSON.stringify(files)].join("\n");
  const isNamed = (key: string) =>
    [`\${${key}}`, `\${${key}:`, `"${key}"`, `'${key}'`].some((form) => all.includes(form));
  return SYSTEM_PROPERTIES.some(isNamed) ? ["systemProperties"] : [];
}
