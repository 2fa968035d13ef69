import { handler } from "vernal/web";
import { hosted } from "../vernal.manifest.ts";

export default handler(hosted);
