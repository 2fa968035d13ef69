import { quote } from "../base/errors.ts";
import { isExtension } from "../base/extension.ts";
import type { Source } from "../base/source.ts";
import { listeners } from "../events/dispatcher.ts";
import type { Container } from "./container.ts";

const BEFORE_REFRESH = ["starting", "environmentPrepared", "contextPrepared", "contextLoaded"];
const REST_OF_START = ["refreshed", "started", "ready"];

/** Warns of each listener, among sources that are about to be added from `origin`, whose moment of the run is past. */
export function warnOfLateListeners({ surroundings }: Container, arriving: Iterable<Source>, origin: string): void {
  const { sources, timeline, log } = surroundings;
  const past = timeline.isReady ? [...BEFORE_REFRESH, ...REST_OF_START] : BEFORE_REFRESH;
  for (const source of arriving) {
    if (!isExtension(listeners, source) || !past.includes(source.value.type) || sources.includes(source)) continue;
    log.warn(
      `The listener of ${quote(source.value.type)} in ${origin} comes too late for that event. ` +
        "List it in the application's sources.",
    );
  }
}
