import type { Application } from "../../application/run.ts";
import { extension } from "../../base/extension.ts";
import { detectRuntime, globals } from "../../host/globals.ts";
import { nodeAdapters } from "../../server/node.ts";
import { checkpointAtStart } from "../checkpoint/checkpoint.ts";
import { guardSnapshot } from "./guard.ts";
import { trackHandles } from "./handles.ts";

/**
 * The entry of a Node startup snapshot, which `vernal build --snapshot` makes. The singletons are made at build time;
 * each restored process starts the lifecycles and runs the runners. Run in any other way, it is `main`.
 *
 * @example
 * ```ts
 * import { application } from "vernal";
 * import { snapshot } from "vernal/snapshot";
 *
 * snapshot(application({ name: "shop" }));
 * ```
 */
export function snapshot(application: Application): void {
  const builder = detectRuntime() === "node" && globals.process.getBuiltinModule("node:v8").startupSnapshot;
  if (!builder || !builder.isBuildingSnapshot()) return void application.main();

  guardSnapshot().isClaimed = true;
  const handles = trackHandles();
  const take = async () => {
    await handles.check();
    await new Promise((resolve) => builder.setDeserializeMainFunction(resolve));
    return 0; // The restore is the start of the process.
  };
  application.main({
    // A restored process has no script among its arguments.
    host: { args: () => builder.isBuildingSnapshot() ? [] : globals.process.argv.slice(1) },
    sources: [
      handles.source,
      checkpointAtStart(take),
      // A restored process cannot import, so the adapter has to be in the bundle. It is evaluated only on this call.
      extension(nodeAdapters, () => import("@hono/node-server").catch(() => undefined)),
    ],
  });
}
