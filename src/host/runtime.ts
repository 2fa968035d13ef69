/** The JavaScript runtime that the application runs on. */
export type Runtime = "deno" | "bun" | "node" | "workerd" | "other";
