// vernal build --snapshot hosts/snapshot.ts, then node --snapshot-blob vernal.snapshot.blob
import { snapshot } from "vernal/snapshot";
import app from "../vernal.manifest.ts";

snapshot(app);
