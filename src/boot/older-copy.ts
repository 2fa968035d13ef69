// A starter may have its own copy of Vernal. What an older copy makes lacks the code that sources now carry, and some of
// it would be passed over in silence.
import { bootstrapInitializers } from "../application/callbacks.ts";
import { quote, VernalError } from "../base/errors.ts";
import { extension } from "../base/extension.ts";
import { reachable } from "../base/reachable.ts";
import type { Source, Sources } from "../base/source.ts";
import { isGroup } from "../conditions/group.ts";
import type { Conditional } from "../context/condition.ts";
import { isDefinition, isProviderOf } from "../context/definition.ts";
import { FETCH_HANDLER } from "../server/listener.ts";
import { sourcesIn } from "./lists.ts";

/** Besides plain beans, the kinds of source that are as they were. */
const UNCHANGED = ["logSink", "exitCodeGenerator"];

/** The error for the first source, among these or in their configurations, that is from an older copy and cannot run. */
export function olderCopyError(sources: Sources): VernalError | undefined {
  const all = reachable(sourcesIn(sources), (source) => isGroup(source) ? sourcesIn(source.sources) : []);
  const source = [...all].find(isOutdated);
  if (!source) return undefined;
  const title = "name" in source ? quote(`${source.name}`) : `One ${source["~kind"]}`;
  return new VernalError("invalid-source", `${title} was made by an older copy of Vernal`, {
    action: "Upgrade Vernal in the package that it comes from, or have that package share the application's copy.",
  });
}

/** If there is such an error, what fails the start with it. */
export function olderCopyGuard(sources: Sources): Sources {
  const error = olderCopyError(sources);
  return error ? extension(bootstrapInitializers, () => Promise.reject(error), { order: -Infinity }) : [];
}

function isOutdated(source: Source): boolean {
  const { when } = source as Conditional;
  if (when && "~decide" in when) return true;
  if (isDefinition(source)) {
    const web = source["~brings"]?.filter(isDefinition).find(({ name }) => name === "vernal.web");
    return !!web && !isProviderOf(FETCH_HANDLER, web);
  }
  return (isGroup(source) || "value" in source) && !("~carries" in source) && !UNCHANGED.includes(source["~kind"]);
}
