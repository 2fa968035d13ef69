import { lambda } from "vernal/lambda";
import { hosted } from "../vernal.manifest.ts";

export const handler = await lambda(hosted);
