// What a deployable adds to the application that it carries.
import { addToEveryRun } from "../../application/every-run.ts";
import { extension } from "../../base/extension.ts";
import type { Logger } from "../../logging/logger.ts";
import { type NodeAdapter, nodeAdapters } from "../../server/node.ts";
import type { Step } from "../../startup/timeline.ts";
import type { CacheLog, CacheState, CacheUse } from "./code-cache.ts";

const REASONS: Readonly<Record<Exclude<CacheState, "used">, string>> = {
  missing: "is missing",
  stale: "is stale, as the code has changed since the build",
  damaged: "is damaged",
  rejected: "was rejected by V8, as it is from another version of Node or was made under other flags",
};

/** Has a server take the adapter that is in the deployable, since there is no `node_modules` to find one in. */
export function carryAdapter(load: () => Promise<NodeAdapter>): void {
  addToEveryRun(extension(nodeAdapters, load));
}

/** A bootstrap initializer's work: a step for each chunk's cache, and one log line for the first that was not used. */
export function reportCaches(caches: CacheLog): (bootstrap: unknown, tools: { step: Step; log: Logger }) => void {
  let hasWarned = false;
  return (_, { step, log }) => {
    caches.onUse = ({ chunk, state }: CacheUse) => {
      step.measure(`code cache ${state}: ${chunk}`, () => {}, { kind: "code-cache", chunk, state });
      if (state === "used" || hasWarned) return;
      hasWarned = true;
      log.warn(`The code cache of ${chunk} ${REASONS[state]}. The start goes on without it; build again to mend it.`);
    };
    caches.uses.forEach(caches.onUse);
  };
}
