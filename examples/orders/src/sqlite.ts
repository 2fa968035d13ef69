import * as v from "valibot";
import { bean, settings } from "vernal";
import { outbox, SCHEMA, type Sql, sql, type Value } from "./sql.ts";

const config = settings("orders", v.object({ file: v.string() }));

/** One connection, which events take turns at. */
const pool = bean({
  name: "pool",
  needs: { config },
  create({ config }, { onClose }) {
    // Asked for by name, so that a bundle for Workers has no import that it cannot resolve.
    const { DatabaseSync } = globalThis.process.getBuiltinModule("node:sqlite");
    const connection = new DatabaseSync(config.file);
    onClose(() => connection.close());
    for (const query of SCHEMA) connection.exec(query);
    let free = Promise.resolve();
    return async function acquire() {
      const turn = free;
      const { promise, resolve: release } = Promise.withResolvers<void>();
      free = promise;
      await turn;
      return { connection, release };
    };
  },
});

export const transaction = bean({
  name: "transaction",
  scope: "request",
  provides: sql,
  needs: { acquire: pool, outbox },
  async create({ acquire }, { onComplete, onClose }): Promise<Sql> {
    const { connection, release } = await acquire();
    onClose(release);
    connection.exec("BEGIN");
    onComplete(({ error }) => connection.exec(error ? "ROLLBACK" : "COMMIT"));
    return {
      read: <Row>(query: string, ...values: Value[]) =>
        Promise.resolve(connection.prepare(query).all(...values) as Row[]),
      write: (query, ...values) => void connection.prepare(query).run(...values),
    };
  },
});
