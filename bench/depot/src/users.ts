import { bean } from "vernal";
import { routes } from "vernal/web";
import { createUsers } from "../services/users.ts";
import { config } from "./settings.ts";

export const users = bean({
  name: "users",
  needs: { config },
  create({ config }, { onClose }) {
    const users = createUsers(config);
    onClose(users.close);
    return users;
  },
});

export const api = routes({
  name: "usersApi",
  needs: { users },
  mount: (app, { users }) => app.get("/", (c) => c.json(users.newest())),
});
