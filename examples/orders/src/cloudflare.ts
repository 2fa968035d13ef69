// What the service has on Cloudflare: D1, a queue, and the way to its Durable Object.
import { bean } from "vernal";
import { routes } from "vernal/web";
import { binding } from "vernal/workers";
import { outbox, SCHEMA, shipping, type Sql, sql, type Value } from "./sql.ts";

interface Statement {
  bind(...values: Value[]): Statement;
  all<Row>(): Promise<{ results: Row[] }>;
}

interface D1 {
  prepare(query: string): Statement;
  batch(statements: Statement[]): Promise<unknown>;
}

const database = bean({
  name: "database",
  needs: { d1: binding<D1>("DB") },
  async create({ d1 }) {
    await d1.batch(SCHEMA.map((query) => d1.prepare(query)));
    return d1;
  },
});

/** D1 has no open transactions, but a batch is one. So the writes are kept, and sent as the event completes. */
export const batch = bean({
  name: "batch",
  scope: "request",
  provides: sql,
  needs: { database, outbox },
  create({ database }, { onComplete }): Sql {
    const writes: Statement[] = [];
    onComplete(({ error }) => error || !writes.length ? undefined : database.batch(writes));
    return {
      read: async <Row>(query: string, ...values: Value[]) =>
        (await database.prepare(query).bind(...values).all<Row>()).results,
      write: (query, ...values) => void writes.push(database.prepare(query).bind(...values)),
    };
  },
});

export const shippingQueue = bean({
  name: "shippingQueue",
  provides: shipping,
  needs: { queue: binding<{ send(order: string): Promise<unknown> }>("SHIPPING") },
  create: ({ queue }) => (order) => queue.send(order),
});

export const tills = routes({
  name: "tills",
  needs: { tills: binding<{ getByName(name: string): { sell(item: string): Promise<number> } }>("TILL") },
  mount: (app, { tills }) =>
    app.post("/tills/:name", async (c) => c.json({ sales: await tills.getByName(c.req.param("name")).sell("tulip") })),
});
