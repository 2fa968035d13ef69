import { byOrder, type Ordered, type Source } from "./source.ts";

/**
 * A place where sources plug in, and the type of what they plug in. It is declared once, beside the code that uses it.
 * It is plain data, like a token, so declaring one runs nothing at import.
 */
export interface ExtensionPoint<T> {
  /** What its sources are called, in errors and between copies of Vernal. */
  readonly kind: string;
  /** Whether a source can still take effect if it arrives once there is a context: from a configuration, say. */
  readonly mayComeLate?: boolean;
  /** Only ever a type. */
  readonly "~type"?: (value: T) => T;
}

/** A source that carries one value, usually a callback, to an extension point. */
export interface Extension<T = unknown> extends Source, Ordered {
  readonly value: T;
  readonly mayComeLate?: boolean;
}

/** Makes the source that plugs `value` into a point. */
export function extension<T>(point: ExtensionPoint<T>, value: NoInfer<T>, options?: Ordered): Extension<T> {
  return { "~kind": point.kind, value, order: options?.order, mayComeLate: point.mayComeLate };
}

export function isExtension<T>(point: ExtensionPoint<T>, source: Source): source is Extension<T> {
  return source["~kind"] === point.kind;
}

/** What `sources` plug into a point, by their order. */
export function extensionsOf<T>(point: ExtensionPoint<T>, sources: readonly Source[]): T[] {
  return sources.filter((source) => isExtension(point, source)).sort(byOrder).map(({ value }) => value);
}
