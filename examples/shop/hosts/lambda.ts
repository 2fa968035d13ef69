// Bundle this as index.mjs for Lambda's managed Node runtime.
import { lambda } from "vernal/lambda";
import { hosted } from "../vernal.manifest.ts";

export const handler = await lambda(hosted);
