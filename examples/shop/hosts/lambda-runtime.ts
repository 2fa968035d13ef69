// Run this from the bootstrap script of a custom Lambda runtime, with Deno, Bun or Node.
import { lambdaRuntime } from "vernal/lambda";
import app from "../vernal.manifest.ts";

await lambdaRuntime(app);
