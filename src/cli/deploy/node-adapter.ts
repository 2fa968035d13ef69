// Two habits of the server adapter for Node would undo much of what a deployable saves. Each is mended as the adapter is
// bundled; a release that no longer has the habit is bundled as it is.
import { readFileSync } from "node:fs";
import type { Plugin } from "esbuild";

export const NODE_ADAPTER = "@hono/node-server";

export function lighterAdapter(): Plugin {
  return {
    name: "vernal-node-adapter",
    setup(build) {
      build.onLoad({ filter: /@hono[\\/]node-server[\\/]dist[\\/]index\.mjs$/ }, ({ path }) => ({
        contents: withoutHttp2(withoutUndici(readFileSync(path, "utf8"))),
      }));
    },
  };
}

/** Looking for a global `CloseEvent` loads undici. The adapter has a class of its own for a Node without one. */
function withoutUndici(code: string): string {
  return code.replace(/globalThis\.(CloseEvent|ErrorEvent) \?\? (?=class)/g, "");
}

/** Asking each request whether it is HTTP/2's loads `node:http2`, and with it TLS. Its version rules that out for less. */
function withoutHttp2(code: string): string {
  const check = "(request) => request?.httpVersionMajor === 2 && request instanceof Http2ServerRequest";
  // On the first line, so that it is there for any use, and no line moves.
  return `const __overHttp2 = { [Symbol.hasInstance]: ${check} }; ` +
    code.replace(/ instanceof Http2ServerRequest(?![\w$.])/g, " instanceof __overHttp2");
}
