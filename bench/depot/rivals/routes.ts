import { Hono } from "hono";
import * as v from "valibot";
import { type Config, ConfigSchema } from "../services/config.ts";
import type { createOrders } from "../services/orders.ts";
import type { createTokens } from "../services/tokens.ts";
import type { createUsers } from "../services/users.ts";

export interface Services {
  readonly users: ReturnType<typeof createUsers>;
  readonly orders: ReturnType<typeof createOrders>;
  readonly tokens: ReturnType<typeof createTokens>;
}

export function readConfig(): Config {
  return v.parse(ConfigSchema, {
    greeting: "hello",
    databaseUrl: "postgres://depot@127.0.0.1:9/depot",
    table: "orders",
    signingKey: "a-key-for-the-benchmark-and-nothing-else",
  });
}

export function routesOf(config: Config, { users, orders, tokens }: Services): Hono {
  return new Hono()
    .get("/hello", (c) => c.json({ greeting: config.greeting }))
    .get("/users", (c) => c.json(users.newest()))
    .get("/orders", async (c) => c.json(await orders.find("42")))
    .get("/token", async (c) => c.json(await tokens.roundTrip(c.req.query())));
}
