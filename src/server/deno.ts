import { sleep } from "../base/async.ts";
import { globals } from "../host/globals.ts";
import { type Address, atDeadline, type Fetch, type Listener } from "./listener.ts";

/**
 * Deno's `shutdown()` breaks request bodies that are still arriving, cannot be forced once it has begun, and is the only
 * way to stop listening. So the requests in flight are counted down first, while newcomers are still served.
 */
export function serveOnDeno(fetch: Fetch, address: Address): Listener {
  const force = new AbortController();
  let isDraining = false;
  let awaited = 0;
  const done = () => void awaited--;
  const waitFor = (work: Promise<unknown>) => {
    awaited++;
    work.then(done, done);
  };

  const server = globals.Deno!.serve({ ...address, signal: force.signal, onListen() {} }, (request, info) => {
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
      await server.shutdown();
    },
  };
}
