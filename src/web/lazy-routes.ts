import type { Hono } from "hono";
import { fail, quote } from "../base/errors.ts";
import { instanceOf } from "../context/bean-tools.ts";
import { builtIns } from "../context/built-ins.ts";
import { containerOf } from "../context/container.ts";
import { bean, type CommonOptions, type Definition, isProviderOf, type LazyModule } from "../context/definition.ts";
import { loadModule, providersIn } from "../context/lazy-module.ts";
import type { Needs } from "../context/needs.ts";
import type { BeanNode } from "../context/node.ts";
import { provide } from "../context/provide.ts";
import { provider } from "../context/provider.ts";
import { webApp } from "./app.ts";
import { Group, type GroupContent } from "./group.ts";
import { groupLoader } from "./group-loader.ts";
import { mounted, routes, type RoutesOptions } from "./routes.ts";
import { MIDDLEWARE, REQUEST_SCOPES, type RequestScopes, ROUTES } from "./tokens.ts";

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
  const content = "load" in options ? importedContent(name, options.load) : inlineContent(options);
  const definition = routes({
    name,
    order,
    when,
    needs: { make: provider(content) },
    mount(app, { make }) {
      if ("load" in options && "mount" in options) {
        const problem = `The lazy routes ${quote(name)} have both load and mount`;
        fail("invalid-source", problem, "Move what mount does into the module, as routes() or middleware().");
      }
      app.use(`${path.replace(/\/\*?$/, "")}/*`, new Group(name, make).placeholder);
    },
  });
  return { ...definition, "~brings": [webApp(), groupLoader()], "~defers": content };
}

function inlineContent<N extends Needs>(options: RoutesOptions<N, unknown>): Definition<GroupContent> {
  const group = mounted({ ...options, name: `${options.name}.routes`, when: undefined });
  return {
    ...group,
    "~type": undefined,
    lazy: true,
    create: async (needs, tools) => ({ parts: [await group.create(needs, tools)] }),
  };
}

/** A bean whose making is the loading of a module. What it holds is the middleware and routes that the module lists. */
function importedContent(name: string, load: () => Promise<object>): Definition<GroupContent> {
  const lazy: LazyModule = {
    name,
    origin: `the lazy routes ${quote(name)}`,
    takes: [MIDDLEWARE, ROUTES, REQUEST_SCOPES],
    load,
  };
  const definition = bean({
    name: `${name}.routes`,
    lazy: true,
    needs: { context: builtIns.context },
    create({ context }, tools): Promise<GroupContent> {
      const container = containerOf(context);
      const get = <T>(node: BeanNode) => provide(instanceOf(tools), node) as Promise<T>;
      return loadModule(container, lazy, {
        step: tools.step,
        async use(module) {
          // Routes that are only needed are for whoever needs them to mount, perhaps behind a guard.
          const routes = providersIn(container, module, ROUTES).filter((node) => module.listed.has(node));
          if (!routes.length) {
            fail("invalid-source", `The module of ${quote(name)} exports no routes`, "Export a routes().");
          }
          const nodes = [...providersIn(container, module, MIDDLEWARE), ...routes];
          const made = await Promise.all(nodes.map(get<Hono>));
          const parts = made.filter((part, index) => !runsOnAllPaths(nodes[index], part));
          const hasScopes = container.registry.findOwn(REQUEST_SCOPES).length > 0;
          return { parts, scopes: hasScopes ? await get<RequestScopes>(container.nodeOf(REQUEST_SCOPES)) : undefined };
        },
      });
    },
  });
  return { ...definition, "~module": lazy, "~keepsNoConfig": true };
}

/** Whether this is middleware that the application runs for every request already. */
function runsOnAllPaths({ owner, definition }: BeanNode, { routes }: Hono): boolean {
  return !owner.isLazy && isProviderOf(MIDDLEWARE, definition) && routes.every(({ path }) => path === "/*");
}
