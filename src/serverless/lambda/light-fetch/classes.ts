// What makes the light classes pass for Node's own: their names, `instanceof`, `for…in` and `util.inspect`.
import { LightHeaders } from "./headers.ts";
import { LightMessage } from "./message.ts";
import { type FetchClasses, inherits, isNative, native } from "./native.ts";
import { LightRequest } from "./request.ts";
import { LightResponse } from "./response.ts";

type Inspect = (this: object, ...options: unknown[]) => string;

const NAMES = ["Headers", "Request", "Response"] as const;

/** What a request only carries for `fetch`. */
const REQUEST_OPTIONS = [
  "cache",
  "credentials",
  "destination",
  "duplex",
  "integrity",
  "isHistoryNavigation",
  "isReloadNavigation",
  "keepalive",
  "mode",
  "redirect",
  "referrer",
  "referrerPolicy",
];

/** The light classes, ready to take the place of Node's. */
export function lightClasses(): FetchClasses {
  const classes = { Headers: LightHeaders, Request: LightRequest, Response: LightResponse };
  for (const option of REQUEST_OPTIONS) {
    Object.defineProperty(LightRequest.prototype, option, {
      configurable: true,
      get(this: LightRequest) {
        return Reflect.get(LightRequest.optionsOf(this), option);
      },
    });
  }
  for (const { prototype } of [LightMessage, ...Object.values(classes)]) {
    for (const key of Object.getOwnPropertyNames(prototype)) {
      Object.defineProperty(prototype, key, { enumerable: key !== "constructor" });
    }
  }
  for (const name of NAMES) {
    const type = classes[name];
    define(type, "name", name);
    define(type.prototype, Symbol.toStringTag, name);
    alsoAccept(type, (value) => isNative(name, value));
    const inspect = Symbol.for("nodejs.util.inspect.custom");
    define(type.prototype, inspect, function (this: Headers, ...options: unknown[]) {
      // Node's requests and responses print what their getters give. Its headers print what they keep to themselves.
      const print: Inspect = Reflect.get(native()[name].prototype, inspect);
      return print.apply(name === "Headers" ? new (native().Headers)(this) : this, options);
    });
  }
  return classes as unknown as FetchClasses;
}

/** Has Node's classes count light objects as their own, as `WebAssembly.compileStreaming` needs. */
export function introduce(light: FetchClasses, natives: FetchClasses): void {
  for (const name of NAMES) alsoAccept(natives[name], (value) => inherits(value, light[name]));
}

/** Widens `instanceof type`. A subclass inherits the method, and must still accept only its own instances. */
function alsoAccept(type: { prototype: object }, accepts: (value: unknown) => boolean): void {
  define(type, Symbol.hasInstance, function (this: { prototype: object }, value: unknown) {
    return inherits(value, this) || this === type && accepts(value);
  });
}

function define(target: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(target, key, { value, configurable: true, writable: true });
}
