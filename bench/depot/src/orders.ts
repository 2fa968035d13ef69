import { bean } from "vernal";
import { routes } from "vernal/web";
import { createOrders } from "../services/orders.ts";
import { config } from "./settings.ts";

export const orders = bean({
  name: "orders",
  needs: { config },
  create({ config }, { onClose }) {
    const orders = createOrders(config);
    onClose(orders.close);
    return orders;
  },
});

export const api = routes({
  name: "ordersApi",
  needs: { orders },
  mount: (app, { orders }) => app.get("/", async (c) => c.json(await orders.find("42"))),
});
