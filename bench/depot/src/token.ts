import { bean } from "vernal";
import { routes } from "vernal/web";
import { createTokens } from "../services/tokens.ts";
import { config } from "./settings.ts";

export const tokens = bean({
  name: "tokens",
  needs: { config },
  create: ({ config }) => createTokens(config),
});

export const api = routes({
  name: "tokensApi",
  needs: { tokens },
  mount: (app, { tokens }) => app.get("/", async (c) => c.json(await tokens.roundTrip(c.req.query()))),
});
