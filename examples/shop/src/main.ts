// A server on Deno, Bun or Node. The entries for other hosts are in ../hosts.
import app from "../vernal.manifest.ts";

await app.main();
