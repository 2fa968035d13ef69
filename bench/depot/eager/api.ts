// The same application with no lazy groups: vernal build --include "eager/**"
import { routes } from "vernal/web";
import { orders } from "../src/orders.ts";
import { tokens } from "../src/token.ts";
import { users } from "../src/users.ts";

export { hello } from "../src/hello.ts";

export const api = routes({
  name: "api",
  needs: { users, orders, tokens },
  mount: (app, { users, orders, tokens }) =>
    app
      .get("/users", (c) => c.json(users.newest()))
      .get("/orders", async (c) => c.json(await orders.find("42")))
      .get("/token", async (c) => c.json(await tokens.roundTrip(c.req.query()))),
});
