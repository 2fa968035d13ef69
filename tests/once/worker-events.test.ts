import assert from "node:assert/strict";
import { once } from "node:events";
import { join } from "node:path";
import { test } from "node:test";
import { seeded, until } from "../support/apps.ts";
import { ROOT } from "../support/files.ts";
import { bundleWorker, workerd } from "../support/workerd.ts";

const code = bundleWorker(join(ROOT, "tests/fixtures/worker-events.ts"));

async function onWorkerd(body) {
  await using server = workerd(code, {
    flags: ["service_binding_extra_handlers"],
    bindings: `(name = "SELF", service = "main"), (name = "SERVICE", service = (name = "main", entrypoint = "Service")),
      (name = "ROOM", durableObjectNamespace = "Room")`,
    more:
      'durableObjectNamespaces = [(className = "Room", uniqueKey = "room")], durableObjectStorage = (inMemory = void)',
  });
  const url = await server.url();
  const tally = async () => await (await fetch(`${url}/tally`)).json();
  const opened = await body(url, tally);
  await until(async () => (await tally()).closed >= opened, "all beans to close");
  assert.deepEqual(await tally(), { starts: 1, opened, completed: opened, closed: opened, problems: [] });
}

test("2,000 mixed events with injected failures share one start, leave no bean open and close none twice", () =>
  onWorkerd(async (url) => {
    const { below, pick } = seeded(1);
    const events = Array.from({ length: 2000 }, () => ({
      path: pick(["/json", "/stream", "/cron", "/queue", "/object", "/rpc"]),
      fails: pick(["nowhere", "never", "handler", "complete", "close", "later"]),
      room: below(3),
    }));
    await Promise.all(Array.from({ length: 16 }, async () => {
      for (let event = events.pop(); event; event = events.pop()) {
        const { path, fails, room } = event;
        const response = await fetch(`${url}${path}?fails=${fails}&room=${room}`);
        await response.text();
        // Cloudflare counts the failure of waitUntil work against a cron or a batch.
        if (fails === "later" && /cron|queue/.test(path)) continue;
        assert.equal(response.status, fails === "handler" || fails === "complete" ? 500 : 200, JSON.stringify(event));
      }
    }));
    return 2000;
  }));

test("a WebSocket keeps its event's beans until it closes, from a route or a Durable Object", () =>
  onWorkerd(async (url, tally) => {
    for (const [earlier, path] of ["/socket", "/room-socket"].entries()) {
      const socket = new WebSocket(url.replace("http", "ws") + path);
      await once(socket, "open");
      socket.send("?");
      assert.deepEqual([(await once(socket, "message"))[0].data, (await tally()).closed], ["0", earlier]);
      socket.close();
      await until(async () => (await tally()).closed > earlier, `the beans of ${path} to close`);
    }
    return 2;
  }));

test("a response that is not streamed keeps its length", () =>
  onWorkerd(async (url) => {
    for (const [path, length] of [["/json", "6"], ["/raw", "100000"]]) {
      const response = await fetch(url + path, { headers: { "accept-encoding": "identity" } });
      assert.deepEqual([response.headers.get("content-length"), (await response.text()).length], [
        length,
        Number(length),
      ]);
    }
    return 2;
  }));
