// wrangler dev
import { worker } from "vernal/workers";
import app from "../vernal.manifest.ts";

export default worker(app);
