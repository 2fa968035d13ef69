// Each host starts an application in its own way, so an entry that was written for another builds and then does nothing.
import { relative, resolve } from "node:path";
import { CommandError, warn } from "../command.ts";
import { portablePath } from "./maps.ts";
import type { Bundled } from "./split.ts";
import type { Job } from "./targets.ts";

const LAMBDA = "export const handler = await lambda(hosted)";

/** Refuses an entry that the target cannot start, and warns of one that seems to be for another. */
export function checkEntry({ target, entry, project: { root } }: Job, { chunks, exports }: Bundled): void {
  const shown = relative(root, entry);
  const used = chunks.flatMap(({ modules }) => Object.entries(modules)).filter(([, bytes]) => bytes)
    .map(([module]) =>
      /^node_modules\/vernal\/(?:dist\/)?src\/(.*)\.\w+$/.exec(portablePath(resolve(root, module), root))?.[1]
    );
  const isWorker = used.includes("serverless/workers/worker");

  if (target.name === "workers") {
    if (exports.includes("default")) return;
    throw new CommandError(
      `${shown} has no default export, so it is not a Worker`,
      "Name an entry with --entry that has: export default worker(hosted)",
    );
  }
  // A custom runtime asks Lambda for its events, so it needs no export and may be built for any runtime.
  if (used.includes("serverless/lambda/runtime/runtime")) return;
  if (target.name === "lambda") {
    if (exports.some((name) => name !== "default" || !isWorker)) return;
    warn(`${shown} exports no handler for Lambda to call. Name an entry with --entry that has: ${LAMBDA}`);
  } else if (!used.includes("server/server")) {
    // Bun and `deno serve` do serve a default export.
    const other = used.includes("serverless/lambda/lambda")
      ? "lambda"
      : isWorker && target.name === "node" && "workers";
    if (!other) return;
    warn(
      `${shown} is an entry for ${other}, and starts no server on ${target.name}. ` +
        `Build with --target ${other}, or name an entry with --entry that has: await app.main()`,
    );
  }
}
