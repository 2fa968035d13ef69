import { lazyRoutes } from "vernal/web";

export const users = lazyRoutes({ name: "usersGroup", path: "/users", load: () => import("./users.ts") });
export const orders = lazyRoutes({ name: "ordersGroup", path: "/orders", load: () => import("./orders.ts") });
export const token = lazyRoutes({ name: "tokenGroup", path: "/token", load: () => import("./token.ts") });
