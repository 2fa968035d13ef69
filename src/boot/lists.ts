// What a manifest calls when an export is not simply sources. It is decided at start, as the export itself is.
import { isListable, type Source } from "../base/source.ts";
import { listedBy } from "../context/exported.ts";

/**
 * The sources in an export that may hold other things too, as `[auth, isDev && trace]` does.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 * import { sourcesIn } from "vernal/manifest";
 *
 * console.log(sourcesIn([bean({ name: "a", create: () => 1 }), false]).length); // 1
 * ```
 */
export function sourcesIn(exported: unknown): Source[] {
  return ([exported].flat(Infinity) as unknown[]).filter(isListable);
}

/**
 * Leaves out the sources that come in through another of them, and those that `lazy` names: a lazy module's.
 *
 * @example
 * ```ts
 * import { bean, configuration, onProfile } from "vernal";
 * import { outermost } from "vernal/manifest";
 *
 * const sample = bean({ name: "sample", create: () => 1 });
 * const dev = configuration({ name: "dev", when: onProfile("dev"), sources: [sample] });
 * console.log(outermost([dev, sample]).length); // 1
 * ```
 */
export function outermost(exported: readonly unknown[], lazy: readonly string[] = []): Source[] {
  return listedBy(exported).filter((source) => !lazy.includes((source as { name?: string }).name!));
}
