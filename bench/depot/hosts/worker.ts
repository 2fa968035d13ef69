import { worker } from "vernal/workers";
import { hosted } from "../vernal.manifest.ts";

export default worker(hosted);
