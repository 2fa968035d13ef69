import { bean, configuration, not, onRuntime, optional, token } from "vernal";

export type Value = string | number;

/** One event's view of the database. Its writes take effect together, when the event completes, or not at all. */
export interface Sql {
  read<Row>(query: string, ...values: Value[]): Promise<Row[]>;
  write(query: string, ...values: Value[]): void;
}

export const sql = token<Sql>("sql");

/** Hands an order to whoever ships it. */
export const shipping = token<(order: string) => Promise<unknown>>("shipping");

/** The orders to hand over. The transaction needs it, so it completes after the commit, and hears if that fails. */
export const outbox = bean({
  name: "outbox",
  scope: "request",
  needs: { ship: optional(shipping) },
  create({ ship }, { onComplete }) {
    const orders: string[] = [];
    onComplete(({ error }) => error ? undefined : Promise.all(orders.map((id) => ship?.(id))));
    return orders;
  },
});

export const SCHEMA = [
  "CREATE TABLE IF NOT EXISTS stock (item TEXT PRIMARY KEY, count INTEGER CHECK (count >= 0))",
  "CREATE TABLE IF NOT EXISTS orders (id TEXT PRIMARY KEY, item TEXT, count INTEGER, state TEXT)",
  "INSERT OR IGNORE INTO stock VALUES ('tulip', 10)",
];

export const onWorkers = configuration({
  name: "cloudflare",
  when: onRuntime("workerd"),
  load: () => import("./cloudflare.ts"),
});

export const elsewhere = configuration({
  name: "sqlite",
  when: not(onRuntime("workerd")),
  load: () => import("./sqlite.ts"),
});
