import { routes } from "vernal/web";
import { config } from "./settings.ts";

export const hello = routes({
  name: "hello",
  needs: { config },
  mount: (app, { config }) => app.get("/hello", (c) => c.json({ greeting: config.greeting })),
});
