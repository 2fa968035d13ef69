import { desc, eq } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { boolean, pgTable, serial, text } from "drizzle-orm/pg-core";
import pg from "pg";
import type { Config } from "./config.ts";

const users = pgTable("users", {
  id: serial("id").primaryKey(),
  name: text("name").notNull(),
  active: boolean("active").notNull(),
});

/** The pool and the query are real. The query is not sent, so the pool never connects. */
export function createUsers({ databaseUrl }: Config) {
  const pool = new pg.Pool({ connectionString: databaseUrl });
  const db = drizzle(pool);
  return {
    newest: () => db.select().from(users).where(eq(users.active, true)).orderBy(desc(users.id)).limit(10).toSQL(),
    close: () => pool.end(),
  };
}
