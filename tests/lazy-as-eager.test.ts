// For random routes, middleware and requests, a lazy group answers as the same group does when it is mounted at start.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Hono } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { HTTPException } from "hono/http-exception";
import { routePath } from "hono/route";
import { validator } from "hono/validator";
import { bean, configuration } from "../mod.ts";
import { testApplication } from "../src/testing/mod.ts";
import { currentRequest, lazyRoutes, middleware, perRequest, routes } from "../src/web/mod.ts";
import { isolated, seeded, ticks } from "./support/apps.ts";

const TENANT = Symbol("tenant");

const MIDDLEWARE = {
  header: (id) => (c, next) => (c.header("x-before", id, { append: true }), next()),
  after: (id) => async (c, next) => (await next(), c.header("x-after", `${id} ${c.get("seen")} ${!!c.error}`)),
  cookie: (id) => (c, next) => (setCookie(c, `c${id}`, id), next()),
  variable: (id) => (c, next) => (c.set("seen", id), c.set(TENANT, id), next()),
  status: () => (c, next) => (c.status(202), next()),
  body: () => async (c, next) => (await c.req.text(), await next()),
  renderer: (id) => (c, next) => (c.setRenderer((content) => c.html(`<${id}>${content}`)), next()),
  valid: (id) => validator("query", () => ({ id })),
  auth: (id) => (c, next) => c.req.header("x-user") ? next() : c.text(`who? ${id}`, 401),
};

const HANDLERS = {
  echo: (id) => async (c) =>
    c.json([id, c.req.param(), c.get("seen"), c.get(TENANT), c.req.valid("query"), await c.req.text(), routePath(c)]),
  page: (id) => (c) => c.render(id),
  login: (id) => (c) => (setCookie(c, "session", id), c.set("seen", id), c.text(`${getCookie(c, "a")}`)),
  raw: (id) => () => new Response(id, { headers: { "content-type": "text/x-raw" } }),
  redirect: (id) => (c) => c.redirect(`/${id}`),
  missing: () => (c) => c.notFound(),
  passes: (id) => (c, next) => (c.set("seen", id), next()),
  throws: (id) => () => Promise.reject(new Error(id)),
  refuses: () => () => Promise.reject(new HTTPException(418, { message: "teapot" })),
  scoped: (id, user) => async (c) => c.json([id, await user(c)]),
};

const PLACES = ["/shop", "/admin", "/shop/sale", "/t/:tenant", "/"];
const PATHS = ["/", "/a", "/b", "/:id", "/a/*"];
const REQUESTED = ["", "/shop", "/admin", "/%61dmin", "/shop/sale", "/t/north", "/shopping"];

/** An application as plain data, so that it can be built twice. */
function plan(random) {
  const { below, pick } = random;
  let count = 0;
  const some = (most, make) => Array.from({ length: below(most + 1) }, () => make(`n${count++}`));
  const use = (id) => ({ id, kind: pick(Object.keys(MIDDLEWARE)), path: pick(["*", "*", "/a/*"]), nested: !below(3) });
  const route = (id) => ({
    id,
    kind: pick(Object.keys(HANDLERS)),
    method: pick(["get", "post", "all"]),
    path: pick(PATHS),
  });
  const group = (id, depth = 0) => ({
    id,
    place: pick(PLACES),
    form: pick(["eager", "inline", "module", "module"]),
    middleware: some(3, use),
    routes: [route(`n${count++}`), ...some(3, route)],
    inner: depth || below(4) ? undefined : group(`n${count++}`, 1),
    hasErrorHandler: !below(5),
    failure: pick([undefined, undefined, "import", "bean", "configuration"]),
    delay: below(12),
  });
  return { base: pick(["", "/v1"]), middleware: some(3, use), groups: [group(`n${count++}`), ...some(3, group)] };
}

function userBean() {
  const needs = { c: currentRequest() };
  return bean({
    name: "user",
    scope: "request",
    needs,
    create: ({ c }) => `${c.req.header("x-user")} ${c.get("seen")}`,
  });
}

const usesScope = ({ routes, inner }) => routes.some(({ kind }) => kind === "scoped") || (!!inner && usesScope(inner));

function routesOf(group, user) {
  const app = new Hono();
  for (const { id, kind, method, path } of group.routes) app[method](path, HANDLERS[kind](id, user));
  return group.hasErrorHandler ? app.onError((error, c) => c.text(`${group.id}: ${error.message}`, 502)) : app;
}

/** The whole of a group, on plain Hono. */
function wholeOf(group, user) {
  const app = new Hono();
  for (const { id, kind, path } of group.middleware) app.use(path, MIDDLEWARE[kind](id));
  app.route("/", routesOf(group, user));
  return group.inner ? app.route(group.inner.place, wholeOf(group.inner, user)) : app;
}

function asEager(group, user) {
  const needs = usesScope(group) ? { user: perRequest(user) } : {};
  return routes({ name: group.id, needs, mount: (app, { user }) => app.route(group.place, wholeOf(group, user)) });
}

/** `trouble.isOn` makes each group fail in its own way. */
function asLazy(group, user, trouble) {
  const { id, place: path, form, failure, delay } = group;
  const step = async (moment, value) => {
    await ticks(delay);
    if (trouble.isOn && failure === moment) throw new Error(`${id} is not up yet`);
    return value;
  };
  const db = bean({ name: `${id}.db`, create: () => step("bean") });
  const needs = usesScope(group) ? { db, user: perRequest(user) } : { db };
  if (form !== "module") {
    return lazyRoutes({ name: id, path, needs, mount: (app, { user }) => app.route("/", wholeOf(group, user)) });
  }
  const module = {
    uses: group.middleware.map(({ id, kind, path, nested }, order) => {
      const source = middleware({ name: id, order, path, create: () => MIDDLEWARE[kind](id) });
      return nested ? configuration({ name: `${id}.configuration`, sources: source }) : source;
    }),
    slow: configuration({ name: `${id}.slow`, load: () => step("configuration", {}) }),
    own: routes({ name: `${id}.own`, order: 0, needs, mount: (_, { user }) => routesOf(group, user) }),
    inner: group.inner ? asLazy(group.inner, user, trouble) : [],
  };
  return lazyRoutes({ name: id, path, load: () => step("import", module) });
}

function serve({ base, middleware: outer, groups }, sourceOf) {
  const user = userBean();
  const uses = outer.map(({ id, kind, path }) => middleware({ name: id, path, create: () => MIDDLEWARE[kind](id) }));
  const sources = [uses, groups.map((group) => sourceOf(group, user))];
  return testApplication(isolated({ sources }), { properties: { "server.base-path": base } });
}

async function answerOf(app, { url, method, headers }) {
  const response = await app.request(url, { method, headers, body: method === "POST" ? "tea" : undefined });
  const body = (await response.text()).replace(/"timestamp":"[^"]*"/, "");
  return { status: response.status, headers: [...response.headers], body };
}

test("a lazy group answers as an eager one, under concurrent loads and after failed first tries", async () => {
  const statuses = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const { below, pick } = random;
    const planned = plan(random);
    const trouble = { isOn: true };
    await using eager = await serve(planned, asEager);
    await using lazy = await serve(
      planned,
      (group, user) => group.form === "eager" ? asEager(group, user) : asLazy(group, user, trouble),
    );
    for (const isOn of [true, true, false, false]) {
      trouble.isOn = isOn;
      const requests = Array.from({ length: 8 }, () => ({
        url: planned.base + (pick(REQUESTED) + pick(["", "/a", "/b", "/a/x", "/a/b/c"]) || "/"),
        method: pick(["GET", "GET", "POST", "HEAD"]),
        headers: below(2) ? { "x-user": "ada", cookie: "a=1" } : {},
        delay: below(20),
      }));
      await Promise.all(requests.map(async (request) => {
        await ticks(request.delay);
        const [actual, expected] = [await answerOf(lazy, request), await answerOf(eager, request)];
        statuses.add(actual.status);
        // While a group cannot load, a request under it may fail. It may not get any other wrong answer.
        if (!isOn || actual.status !== 500) {
          assert.deepEqual(actual, expected, `seed ${seed}: ${JSON.stringify(request)}`);
        }
      }));
    }
  }
  assert.deepEqual([...statuses].sort(), [200, 202, 302, 401, 404, 418, 500, 502]);
});
