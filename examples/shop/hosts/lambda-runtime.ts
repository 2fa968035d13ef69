// Run this from the bootstrap script of a custom Lambda runtime, with Deno, Bun or Node.
import { lambdaRuntime } from "vernal/lambda";
import { hosted } from "../vernal.manifest.ts";

await lambdaRuntime(hosted);
