// Compiled, never run: right wiring has the types that it should, and wrong wiring does not compile.
import { hc } from "hono/client";
import * as v from "valibot";
import {
  all,
  bean,
  type Context,
  duration,
  event,
  type Infer,
  listener,
  optional,
  provider,
  runner,
  settings,
  token,
} from "vernal";
import { standIn } from "vernal/testing";
import { perRequest, routes } from "vernal/web";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function same<A, B>(proof: Same<A, B>): void;
declare const context: Context;

const count = token<number>("count");
const named = token<{ name: string }>("named");
const aged = token<{ age: number }>("aged");
const config = settings("db", v.object({ url: v.string(), timeout: v.optional(duration(), "5s") }));
const db = bean({ name: "db", needs: { config }, create: ({ config }) => Promise.resolve({ url: config.url }) });

same<Infer<typeof config>, { url: string; timeout: number }>(true);
same<Infer<typeof db>, { url: string }>(true);

bean({
  name: "everything",
  needs: { db, one: count, maybe: optional(count), many: all(count), later: provider(db) },
  create(needs) {
    same<typeof needs.one, number>(true);
    same<typeof needs.maybe, number | undefined>(true);
    same<typeof needs.many, number[]>(true);
    same<typeof needs.later, () => Promise<{ url: string }>>(true);
    // @ts-expect-error: it was not asked for
    needs.config;
  },
});

const ada = bean({ name: "ada", provides: [named, aged], create: () => ({ name: "Ada", age: 36, extra: true }) });
same<Infer<typeof ada>["extra"], boolean>(true);
// @ts-expect-error: not what the token promises
bean({ name: "wrong", provides: count, create: () => "one" });
// @ts-expect-error: not what the token promises, asynchronously
bean({ name: "wrong", provides: count, needs: { db }, create: ({ db }) => Promise.resolve(db.url) });
// @ts-expect-error: only one of the two
bean({ name: "half", provides: [named, aged], create: () => ({ name: "Ada" }) });
// @ts-expect-error: a need is a definition or a token
bean({ name: "wrong", needs: { db: "db" }, create() {} });
// @ts-expect-error: the need has another type
bean({ name: "wrong", needs: { count }, create: ({ count }: { count: string }) => count });
// @ts-expect-error: nothing is needed
runner({ name: "wrong", run: ({ db }) => db });
// @ts-expect-error: a string is not a number
export const total: number = context.get(db).url;

const placed = event<{ id: string }>("placed");
listener(placed, ({ id }) => same<typeof id, string>(true));
listener("ready", (event) => event.context satisfies Context);
// @ts-expect-error: no such event
listener("raedy", () => {});
// @ts-expect-error: there is no context yet
listener("starting", ({ context }) => context);
// @ts-expect-error: the wrong data
placed({ id: 1 });

standIn(db, { url: "memory" });
// @ts-expect-error: a stand-in has the bean's type
standIn(db, { uri: "memory" });

const api = routes({
  name: "api",
  needs: { db: perRequest(db) },
  mount: (app, { db }) => app.get("/users/:id", async (c) => c.json({ id: c.req.param("id"), url: (await db(c)).url })),
});
const client = hc<Infer<typeof api>>("http://localhost");
export const url: string = (await (await client.users[":id"].$get({ param: { id: "1" } })).json()).url;
// @ts-expect-error: no such route
client.orders;
