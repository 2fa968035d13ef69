// The heap over 100,000 requests that each make and close a request-scoped bean and a prototype, on Node.
import process from "node:process";
import { application, bean } from "../mod.ts";
import { currentRequest, handler, perRequest, routes } from "../src/web/mod.ts";
import { printTable, QUIET, target } from "./support.ts";

let open = 0;
const buffer = bean({
  name: "buffer",
  scope: "prototype",
  create: (_, { onClose }) => (open++, onClose(() => open--), new Array(100).fill(0)),
});
const session = bean({
  name: "session",
  scope: "request",
  needs: { c: currentRequest(), buffer },
  create: ({ c }) => c.req.path,
});
const api = routes({
  name: "api",
  needs: { session: perRequest(session) },
  mount: (app, { session }) => app.get("/:id", async (c) => c.text(await session(c))),
});
const app = handler(application({ ...QUIET, sources: [api] }));

const heap = new Map<number, number>();
for (let count = 1; count <= 100_000; count++) {
  await (await app.fetch(new Request(`http://localhost/${count}`))).text();
  if (count % 1000 === 0) await new Promise((resolve) => setTimeout(resolve)); // Finalizers run between tasks.
  if (count % 20_000) continue;
  for (let pass = 0; pass < 3; pass++) await new Promise((resolve) => setTimeout(resolve, 10, globalThis.gc!()));
  heap.set(count, process.memoryUsage().heapUsed / 2 ** 20);
}
await app.close();

printTable("Heap after a collection", [["requests", ...[...heap.keys()].map(String)], ["MB", ...heap.values()]]);
const growth = heap.get(100_000)! - heap.get(20_000)!;
target(
  growth < 1 && open === 0,
  `the heap grew by ${growth.toFixed(2)} MB over the last 80,000 requests, and ${open} beans are open`,
);
