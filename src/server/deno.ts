import { deferred, sleep } from "../base/async.ts";
import { type DenoGlobal, globals, isGranted } from "../host/globals.ts";
import { notingSockets } from "./deno-sockets.ts";
import { atDeadline, type Listener, type ListenOptions } from "./listener.ts";
import type { Traffic } from "./traffic.ts";

type Serve = DenoGlobal["serve"];

/**
 * Deno's `shutdown()` breaks request bodies that are still arriving, cannot be forced once it has begun, and is the only
 * way to stop listening. So the requests in flight are counted down first, while newcomers are still served.
 */
export function serveOnDeno(traffic: Traffic, options: ListenOptions): Listener {
  const socketLost = deferred();
  const fetch = notingSockets(traffic, () => socketLost.resolve());
  const force = new AbortController();
  let isDraining = false;
  let awaited = 0;
  const done = () => void awaited--;
  const waitFor = (work: Promise<unknown>) => {
    awaited++;
    work.then(done, done);
  };

  const server = serve(options, force.signal, (request, info) => {
    if (!isDraining) waitFor(info.completed);
    else if (request.body) {
      // Under steady traffic some newcomer is always in flight, so of these only the uploads are waited for.
      const { readable, writable } = new TransformStream({}, {}, { highWaterMark: 16 });
      waitFor(Promise.race([request.body.pipeTo(writable), info.completed]));
      const { url, method, headers } = request;
      request = new Request(url, { method, headers, body: readable, duplex: "half" } as RequestInit);
    }
    return fetch(request, info);
  });

  return {
    port: server.addr.port,
    async close(deadline) {
      let cutOff = () => force.abort();
      isDraining = true;
      atDeadline(deadline, () => cutOff());
      while (awaited && !deadline.aborted) await sleep(2);
      if (deadline.aborted) return;
      cutOff = () => server.unref();
      // A WebSocket that never opened would be waited for without end, so then only Vernal's own count is.
      const finishedOtherwise = socketLost.promise.then(() => traffic.idle(deadline)).then(() => server.unref());
      await Promise.race([server.shutdown(), finishedOtherwise]);
    },
  };
}

/** Deno's own default is IPv4 alone. It stays where there is no IPv6, or no permission, or `::` would be IPv6 alone. */
function serve(options: ListenOptions, signal: AbortSignal, handler: Parameters<Serve>[1]): ReturnType<Serve> {
  const { port, hostname, path, tls } = options;
  const deno = globals.Deno!;
  const serveOn = (place: object) => deno.serve({ ...place, ...tls, signal, onListen() {} }, handler);
  if (path) return serveOn({ path });
  if (!hostname && deno.build.os !== "windows" && isGranted({ name: "net", host: `[::]:${port}` })) {
    try {
      return serveOn({ port, hostname: "::" });
    } catch (error) {
      if ((error as { code?: string }).code === "EADDRINUSE") throw error;
    }
  }
  return serveOn({ port, hostname });
}
