// NestJS at its lightest: an application context, with Hono for the routes in place of Express.
import "reflect-metadata";
import { Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { createOrders } from "../services/orders.ts";
import { createTokens } from "../services/tokens.ts";
import { createUsers } from "../services/users.ts";
import { readConfig, routesOf } from "./routes.ts";

@Module({
  providers: [
    { provide: "config", useFactory: readConfig },
    { provide: "users", useFactory: createUsers, inject: ["config"] },
    { provide: "orders", useFactory: createOrders, inject: ["config"] },
    { provide: "tokens", useFactory: createTokens, inject: ["config"] },
  ],
})
class DepotModule {}

const context = await NestFactory.createApplicationContext(DepotModule, { logger: false });

export default routesOf(context.get("config"), {
  users: context.get("users"),
  orders: context.get("orders"),
  tokens: context.get("tokens"),
});
