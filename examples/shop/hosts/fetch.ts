// deno serve hosts/fetch.ts, or bun hosts/fetch.ts
import { handler } from "vernal/web";
import { hosted } from "../vernal.manifest.ts";

export default handler(hosted);
