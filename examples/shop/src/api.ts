import { actuator } from "vernal/actuator";
import { routes } from "vernal/web";
import { shopSettings } from "./settings.ts";
import { catalog, inventory } from "./shop.ts";

export const api = routes({
  name: "api",
  needs: { config: shopSettings, catalog, inventory },
  mount: (app, { config, catalog, inventory }) =>
    app
      .get("/", (c) => c.json({ owner: config.owner, products: catalog }))
      .post("/orders/:id", async (c) => {
        const left = await inventory.take(c.req.param("id"));
        return left === undefined ? c.json({ error: "Sold out" }, 409) : c.json({ left }, 201);
      }),
});

export const management = actuator();
