import app from "../vernal.manifest.ts";

await app.main();
