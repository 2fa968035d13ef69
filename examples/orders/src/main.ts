// A server on Deno, Bun or Node, on SQLite. The queue, the cron and the till are the Worker's, in ../hosts.
import app from "../vernal.manifest.ts";

await app.main();
