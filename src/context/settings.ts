import type { GenericSchema, InferOutput } from "valibot";
import type { OutputOf, StandardSchema } from "../environment/binding/standard-schema.ts";
import { builtIns } from "./built-ins.ts";
import { bean, type Definition } from "./definition.ts";

/**
 * Defines a bean that is the configuration under `prefix`, bound and validated by a valibot schema. All settings are
 * checked together, before any other bean is made.
 *
 * @example
 * ```ts
 * import * as v from "valibot";
 * import { settings } from "vernal";
 *
 * const db = settings("db", v.object({ url: v.string(), poolSize: v.optional(v.number(), 10) }));
 * ```
 */
export function settings<Schema extends GenericSchema>(
  prefix: string,
  schema: Schema,
): Definition<InferOutput<Schema>>;
/** The same with a schema of any other Standard Schema library, such as Zod or ArkType. */
export function settings<Schema extends StandardSchema>(prefix: string, schema: Schema): Definition<OutputOf<Schema>>;
export function settings(prefix: string, schema: StandardSchema): Definition<unknown> {
  const definition = bean<unknown, { environment: typeof builtIns.environment }>({
    name: `settings(${prefix})`,
    needs: { environment: builtIns.environment },
    create: ({ environment }) => environment.bind(prefix, schema),
  });
  // Two modules may each bind their own view of one prefix, so the name does not identify it.
  return { ...definition, "~key": {}, "~settings": { prefix, schema } };
}
