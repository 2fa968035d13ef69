import { bean } from "vernal";
import { outbox, sql } from "./sql.ts";

export interface Order {
  readonly id: string;
  readonly item: string;
  readonly count: number;
  readonly state: "placed" | "shipped";
}

/** The same bean serves a request, a batch, a cron and a Durable Object's method, each in its own transaction. */
export const orders = bean({
  name: "orders",
  scope: "request",
  needs: { sql, placed: outbox },
  create({ sql, placed }) {
    return {
      place(item: string, count: number): string {
        const id = crypto.randomUUID();
        sql.write("INSERT INTO orders VALUES (?, ?, ?, 'placed')", id, item, count);
        sql.write("UPDATE stock SET count = count - ? WHERE item = ?", count, item);
        placed.push(id);
        return id;
      },
      markShipped: (id: string) => sql.write("UPDATE orders SET state = 'shipped' WHERE id = ?", id),
      restock: () => sql.write("UPDATE stock SET count = 10"),
      list: () => sql.read<Order>("SELECT * FROM orders ORDER BY rowid"),
      stock: () => sql.read<{ item: string; count: number }>("SELECT * FROM stock"),
    };
  },
});
