import { type Context as HonoContext, Hono, type Next } from "hono";
import { routePath } from "hono/route";
import { fail, quote } from "../base/errors.ts";
import { byOrder, sourcesOf } from "../base/source.ts";
import { builtIns } from "../context/built-ins.ts";
import type { Container } from "../context/container.ts";
import { type CommonOptions, type Definition, isDefinition, tokensOf } from "../context/definition.ts";
import { link } from "../context/graph.ts";
import type { Needs } from "../context/needs.ts";
import { provider } from "../context/provider.ts";
import { bindSettings, decideConditions } from "../context/refresh.ts";
import { type BeanNode, listedIn } from "../context/registry.ts";
import { settled } from "../context/instance.ts";
import { executionContextOf, MIDDLEWARE, ROUTES } from "./app.ts";

import { SCOPE_MIDDLEWARE } from "./request-scope.ts";
import { mounted, routes, type RoutesOptions } from "./routes.ts";

/** Where a lazy group is, and either its routes or the module that exports them. */
export type LazyRoutesOptions<N extends Needs> =
  & {
    /** The path that the group is under. Its own routes are relative to this. */
    readonly path: string;
  }
  & (
    | RoutesOptions<N, unknown>
    | Omit<CommonOptions<N>, "needs"> & {
      /** Imports a module that exports `routes`, and any beans and middleware that go with them. */
      load(): Promise<object>;
    }
  );

/**
 * Defines routes under a path whose beans, and module, wait for the first request there. That happens once however
 * many arrive together, and is tried again after a failure.
 *
 * @example
 * ```ts
 * import { bean } from "vernal";
 * import { lazyRoutes } from "vernal/web";
 *
 * const pdf = bean({ name: "pdf", create: () => ({ render: () => "%PDF" }) });
 * export const reports = lazyRoutes({
 *   name: "reports",
 *   path: "/reports",
 *   needs: { pdf },
 *   mount: (app, { pdf }) => app.get("/today", (c) => c.text(pdf.render())),
 * });
 * ```
 */
export function lazyRoutes<N extends Needs = Record<never, never>>(options: LazyRoutesOptions<N>): Definition {
  const { name, path, order, when } = options;
  const content: LazyRoutes["~lazy"] = "load" in options
    ? options.load
    : { ...mounted({ ...options, name: `${name}.routes`, when: undefined }), lazy: true };
  const definition = routes({
    name,
    order,
    when,
    needs: { context: builtIns.context, ...typeof content === "object" && { group: provider(content) } },
    mount(app, { context, group }) {
      const container = context["~container"];
      const parts = async () =>
        typeof content === "function" ? await load(container, name, content) : [await (group as () => Promise<Hono>)()];
      let making: Promise<Delegate> | undefined;
      app.use(`${path.replace(/\/$/, "")}/*`, async (c, next) => {
        if (!making) {
          const base = routePath(c).slice(0, -"/*".length);
          making = container.scope.track(parts()).then((parts) => delegateTo(parts, base), (error) => {
            making = undefined;
            throw error;
          });
        }
        return (await making)(c, next);
      });
    },
  });
  return { ...definition, "~lazy": content } as LazyRoutes;
}

/** For `vernal build`, which checks a lazy group's graph and must not list its beans as eager. */
export interface LazyRoutes extends Definition {
  readonly "~lazy": Definition<Hono> | (() => Promise<object>);
}

/** Registers a module's sources in the running context, and makes its middleware and routes. */
async function load(container: Container, name: string, load: () => Promise<object>): Promise<Hono[]> {
  const { registry, run: { timeline } } = container;
  const sources = sourcesOf(await timeline.measure(name, load, { kind: "import" }));
  const before = new Set(registry.nodes.values());
  container.load(sources, listedIn(`the lazy routes ${quote(name)}`));
  if (registry.undecided.length) await timeline.measure(name, (step) => decideConditions(container, step));
  const own = new Set([
    ...sources.filter(isDefinition).flatMap((definition) => registry.find(definition)),
    ...[...registry.nodes.values()].filter((node) => node.isListed && !before.has(node)),
  ]);
  const providing = (token: { name: string }) =>
    [...own].filter(({ definition }) => tokensOf(definition).some(({ name }) => name === token.name)).sort(byOrder);
  if (!providing(ROUTES).length) {
    fail("invalid-source", `The module of ${quote(name)} exports no routes`, "Export a routes().");
  }
  const parts = [registry.nodes.get(SCOPE_MIDDLEWARE) ?? [], providing(MIDDLEWARE), providing(ROUTES)]
    .flat() as BeanNode[];
  await bindSettings(container, link(registry, own));
  return await Promise.all(parts.map((node) => settled(container.obtain(node)))) as Hono[];
}

type Delegate = (c: HonoContext, next: Next) => Promise<Response | void>;

/**
 * Hono's router takes no new routes after its first request, so the group gets a Hono of its own. Variables pass both
 * ways, and errors and misses go back to the application's handlers.
 */
function delegateTo(parts: Hono[], base: string): Delegate {
  const calls = new WeakMap<Request, { outer: HonoContext; isMiss?: boolean }>();
  const copy = (from: HonoContext, to: HonoContext) =>
    Object.entries(from.var).forEach(([key, value]) => to.set(key, value));
  const app = new Hono().use(async (c, next) => {
    const { outer } = calls.get(c.req.raw)!;
    copy(outer, c);
    await next().finally(() => copy(c, outer));
  });
  for (const part of parts) app.route(base || "/", part);
  app.all("*", (c) => {
    calls.get(c.req.raw)!.isMiss = true;
    return c.body(null, 404);
  });
  app.notFound((c) => calls.get(c.req.raw)!.outer.notFound());
  app.onError((error) => {
    throw error;
  });
  return async (c, next) => {
    const call = { outer: c, isMiss: false };
    calls.set(c.req.raw, call);
    const response = await app.fetch(c.req.raw, c.env, executionContextOf(c));
    if (call.isMiss) return await next();
    void c.res; // Reading it makes Hono carry over the headers that earlier middleware has set.
    return response;
  };
}
