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
  /** The code that calls what is plugged in here. Each source carries it, so an application with none does without. */
  readonly carries?: AnyCarried;
  /** Only ever a type. */
  readonly "~type"?: (value: T) => T;
}

/** A value for one point, which comes along with the sources of another. */
export interface Carried<T> {
  readonly point: ExtensionPoint<T>;
  readonly value: T;
}

export interface AnyCarried {
  readonly point: { readonly kind: string };
  readonly value: unknown;
}

/** A source, or a part of one, that may have code with it. */
export interface Carrier {
  /** @internal */
  readonly "~carries"?: AnyCarried;
}

/** A source that brings one value, usually a callback, to an extension point. */
export interface Extension<T = unknown> extends Source, Ordered, Carrier {
  readonly value: T;
  readonly mayComeLate?: boolean;
}

/** Makes the source that plugs `value` into a point. */
export function extension<T>(point: ExtensionPoint<T>, value: NoInfer<T>, options?: Ordered): Extension<T> {
  const { kind, mayComeLate, carries } = point;
  return { "~kind": kind, value, order: options?.order, mayComeLate, "~carries": carries };
}

export function isExtension<T>(point: ExtensionPoint<T>, source: Source): source is Extension<T> {
  return source["~kind"] === point.kind;
}

/** What `sources` plug into a point, by their order. */
export function extensionsOf<T>(point: ExtensionPoint<T>, sources: readonly Source[]): T[] {
  return sources.filter((source) => isExtension(point, source)).sort(byOrder).map(({ value }) => value);
}

/** What any of `sources` carries to a point. */
export function carriedTo<T>(point: ExtensionPoint<T>, sources: readonly (Partial<Source> & Carrier)[]): T | undefined {
  const carrier = sources.find((source) => source["~carries"]?.point.kind === point.kind);
  return carrier?.["~carries"]?.value as T | undefined;
}
