/** A schema of any library that follows [Standard Schema](https://standardschema.dev): valibot, Zod, ArkType. */
export interface StandardSchema {
  /** What the standard asks of a schema. */
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: unknown } | undefined;
  };
}

/** The type of what a schema gives. */
export type OutputOf<Schema extends StandardSchema> = NonNullable<Schema["~standard"]["types"]>["output"];
