import type { Shape } from "../shape.ts";
import type { StandardSchema } from "../standard-schema.ts";
import { issueOf } from "./issues.ts";
import { shapeOfJsonSchema } from "./json-schema.ts";
import { type StandardResult, validateByTrial } from "./opaque.ts";
import { isZod, shapeOfZod } from "./zod.ts";

/** The shape of a schema that is not valibot's. It validates with that schema, and imports no library. */
export function translate(schema: StandardSchema): Shape {
  const standard = schema["~standard"];
  const described = isZod(schema) ? shapeOfZod(schema) : shapeOfJsonSchema(standard);
  const check = (input: unknown) => standard.validate(input) as StandardResult;
  const validate = (input: unknown) => {
    const result = described ? check(input) : validateByTrial(check, input);
    return result.issues ? { issues: Array.from(result.issues, (issue) => issueOf(issue, input)) } : result;
  };
  return { ...described ?? { type: "unknown" }, "~standard": { validate } };
}
