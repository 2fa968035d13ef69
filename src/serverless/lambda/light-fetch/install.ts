import { detectRuntime } from "../../../host/globals.ts";
import { introduce, lightClasses } from "./classes.ts";
import { canWatchForNative, watchForNative } from "./native.ts";
import { LightRequest } from "./request.ts";

let isInstalled = false;

/**
 * Replaces Node's `Request`, `Response` and `Headers` with classes that answer an ordinary request without loading
 * undici, which takes about 50 ms. Call it before any code that uses them. It does nothing on another runtime, where
 * undici is loaded already, or on a Node whose own classes could not be had back. That is looked into unless the
 * `undiciRelease()` is `checkedRelease`.
 */
export function installLightFetch(checkedRelease?: string): void {
  if (isInstalled || detectRuntime() !== "node" || !globalThis.fetch || !canWatchForNative(checkedRelease)) return;
  isInstalled = true;
  const classes = lightClasses();
  watchForNative((natives) => introduce(classes, natives));
  // By assignment, because defining one of these globals reads it first, and that loads undici.
  Object.assign(globalThis, classes, { fetch: acceptingLightRequests(globalThis.fetch) });
}

function acceptingLightRequests(nativeFetch: typeof fetch): typeof fetch {
  return function fetch(input, init = undefined) {
    return LightRequest.lend(input, (input) => nativeFetch(input, init));
  };
}
