import * as v from "valibot";
import { perRequest, routes } from "vernal/web";
import { queue, type QueueBatch, scheduled } from "vernal/workers";
import { orders } from "./orders.ts";

const NewOrder = v.object({ item: v.picklist(["tulip"]), count: v.pipe(v.number(), v.integer(), v.minValue(1)) });

export const api = routes({
  name: "api",
  needs: { orders: perRequest(orders) },
  mount: (app, { orders }) =>
    app
      .get("/orders", async (c) => c.json(await (await orders(c)).list()))
      .get("/stock", async (c) => c.json(await (await orders(c)).stock()))
      // Ordering more than there is breaks a constraint. On D1 that shows only at the commit, and still gives a 500.
      .post("/orders", async (c) => {
        const order = v.safeParse(NewOrder, await c.req.json().catch(() => undefined));
        if (!order.success) return c.json({ error: "Give an item and a count" }, 400);
        return c.json({ id: (await orders(c)).place(order.output.item, order.output.count) }, 201);
      }),
});

export const shipper = queue({
  name: "shipper",
  queue: "shipping",
  needs: { orders },
  run: ({ orders }, { messages }: QueueBatch<string>) => messages.forEach(({ body }) => orders.markShipped(body)),
});

export const restock = scheduled({
  name: "restock",
  cron: "0 3 * * *",
  needs: { orders },
  run: ({ orders }) => orders.restock(),
});
