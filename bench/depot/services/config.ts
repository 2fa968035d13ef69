import * as v from "valibot";

export const ConfigSchema = v.object({
  greeting: v.string(),
  databaseUrl: v.string(),
  table: v.string(),
  signingKey: v.pipe(v.string(), v.minLength(32)),
});

export type Config = v.InferOutput<typeof ConfigSchema>;
