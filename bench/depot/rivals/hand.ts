// The baseline: the same services and routes, wired by hand.
import { createOrders } from "../services/orders.ts";
import { createTokens } from "../services/tokens.ts";
import { createUsers } from "../services/users.ts";
import { readConfig, routesOf } from "./routes.ts";

const config = readConfig();

export default routesOf(config, {
  users: createUsers(config),
  orders: createOrders(config),
  tokens: createTokens(config),
});
