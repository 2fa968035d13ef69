// The way back to Node's own classes, once the globals no longer lead to them.
//
// Node defines each of these globals so that any look at it, even at its descriptor, loads undici, and so that
// assigning to it forgets the class for good. No public module exports them. What is left is to see undici's exports
// as it fills them in: it assigns them one by one to a plain object, so a setter on Object.prototype is told.
import { globals } from "../../../host/globals.ts";

/** The classes of the Fetch standard that have light versions. */
export type FetchClasses = Pick<typeof globalThis, "Headers" | "Request" | "Response">;

/** Parts of `process` that Node does not document. */
interface Internals {
  readonly moduleLoadList?: readonly string[];
  binding(name: "natives"): Record<string, string>;
}

const UNDICI = "internal/deps/undici/undici";
/** An export that undici assigns after the three classes, and whose name no other object has a use for. */
const LAST_EXPORT = "createFastMessageEvent";

let classes: FetchClasses | undefined;
let load: (() => void) | undefined;

/** Node's own classes. The first call loads undici. */
export function native(): FetchClasses {
  if (!classes) load?.();
  return classes ??= { Headers, Request, Response };
}

/** Whether Node's own class made `value`. If undici is not loaded, it cannot have. */
export function isNative(name: keyof FetchClasses, value: unknown): boolean {
  return !!classes && inherits(value, classes[name]);
}

/** What `instanceof` says of a class that has not changed its meaning. */
export function inherits(value: unknown, type: { prototype: object }): boolean {
  return Object.prototype.isPrototypeOf.call(type.prototype, value as object);
}

/** Names this Node's undici, so that a build can check it once and spare each start the reading of its source. */
export function undiciRelease(): string {
  const { node, undici } = globals.process.versions;
  return `${node} ${undici}`;
}

/** Whether undici's source shows that `watchForNative` will see it load. This takes a few milliseconds. */
export function assignsItsExports(): boolean {
  try {
    const source = (globals.process as unknown as Internals).binding("natives")[UNDICI];
    const placeOf = (name: string) => source.lastIndexOf(`\nmodule.exports.${name} = `);
    return ["Headers", "Request", "Response"].map(placeOf).every((at) => at >= 0 && at < placeOf(LAST_EXPORT));
  } catch {
    return false; // Node's permission model refuses process.binding, and a later Node may not have it.
  }
}

/** Whether undici is still to be loaded, and `watchForNative` will see it happen. */
export function canWatchForNative(checkedRelease?: string): boolean {
  const { moduleLoadList } = globals.process as unknown as Internals;
  if (!moduleLoadList || moduleLoadList.includes(`NativeModule ${UNDICI}`)) return false;
  return Object.isExtensible(Object.prototype) && (checkedRelease === undiciRelease() || assignsItsExports());
}

/** Keeps Node's classes when undici loads, whoever loads it. The setter removes itself then. */
export function watchForNative(onLoad: (classes: FetchClasses) => void): void {
  const { fetch } = globalThis;
  load = () => {
    // Either loads undici at once, unless it has been replaced, as tracing and mocking libraries replace `fetch`.
    void globalThis.FormData;
    if (!classes) fetch("").catch(() => {}); // It sends nothing.
  };
  Object.defineProperty(Object.prototype, LAST_EXPORT, {
    configurable: true,
    set(this: Partial<FetchClasses>, value: unknown) {
      Object.defineProperty(this, LAST_EXPORT, { value, configurable: true, enumerable: true, writable: true });
      if (!this.Request) return;
      Reflect.deleteProperty(Object.prototype, LAST_EXPORT);
      onLoad(classes = this as FetchClasses);
    },
  });
}
