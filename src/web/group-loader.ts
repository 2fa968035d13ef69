// Hono's router takes no new routes after its first request. So a request that is under a lazy group waits for the group,
// then the application is composed again with the group in its place, and only then does Hono see the request.
import { Hono } from "hono";
import { checkpoints } from "../application/run.ts";
import { quote } from "../base/errors.ts";
import { extensionsOf } from "../base/extension.ts";
import { builtIns } from "../context/built-ins.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import { bean, type Definition, shared } from "../context/definition.ts";
import { read } from "../environment/binding/read.ts";
import type { Logger } from "../logging/logger.ts";
import { Group, type Route } from "./group.ts";
import { type Dispatch, GROUP_LOADER, type GroupLoader } from "./tokens.ts";

/** Lambda's kinds of start in which no client is waiting. */
const FREE_INITS = ["provisioned-concurrency", "snap-start", "lambda-managed-instances"];

export function groupLoader(): Definition<GroupLoader> {
  return shared({
    ...bean({
      name: "vernal.groupLoader",
      provides: GROUP_LOADER,
      scope: "prototype",
      needs: { context: builtIns.context },
      create({ context }, { onSingletonsReady, log }): GroupLoader {
        return {
          dispatcherFor(app, serve) {
            const composition = new Composition(app, serve, log);
            onSingletonsReady(() => loadAtStart(composition, context));
            return composition.fetch;
          },
        };
      },
    }),
    "~keepsNoConfig": true,
  });
}

/** Loads every group now, if `vernal.main.lazy-routes` says so or the start costs nothing. */
async function loadAtStart(composition: Composition, context: Context): Promise<void> {
  const { environment, sources, log } = containerOf(context).surroundings;
  const options = ["auto", "lazy", "eager"];
  const mode = read(environment.sources, "vernal.main.lazy-routes", { type: "picklist", options }) ?? "auto";
  const isFree = extensionsOf(checkpoints, sources).length > 0 ||
    FREE_INITS.includes(environment.get("AWS_LAMBDA_INITIALIZATION_TYPE") ?? "");
  if (mode === "lazy" || (mode === "auto" && !isFree)) return;
  await composition.loadAll((group, error) => {
    if (mode === "eager") throw error;
    log.warn(`The lazy routes ${quote(group.name)} could not be loaded at start, and wait for a request`, { error });
  });
}

/** An application, as it stands with the groups that have loaded so far. */
class Composition {
  readonly #root: Hono;
  readonly #serve: (app: Hono) => Dispatch;
  readonly #log: Logger;
  #app: Hono;
  #fetch: Dispatch;
  /** The groups that `#app` has placeholders for. */
  #waiting: Group[];

  constructor(root: Hono, serve: (app: Hono) => Dispatch, log: Logger) {
    this.#root = this.#app = root;
    this.#serve = serve;
    this.#log = log;
    this.#fetch = serve(root);
    this.#waiting = groupsAmong(root.routes);
  }

  readonly fetch: Dispatch = (request, env, host) => {
    const pick = () => this.#groupsFor(request, env);
    if (!this.#waiting.length || !pick().length) return this.#fetch(request, env, host);
    // A group that fails keeps its placeholder, which throws the failure inside the application's middleware.
    const failed: Group[] = [];
    return this.#load(pick, (group) => failed.push(group)).then(() => this.#fetch(request, env, host))
      .finally(() => failed.forEach((group) => group.report(this.#log)));
  };

  loadAll(onFailure: (group: Group, error: unknown) => void): Promise<void> {
    return this.#load(() => this.#waiting, onFailure);
  }

  /** A group may have lazy groups in it, so this goes on until `pick` finds none that has not been tried. */
  async #load(pick: () => Group[], onFailure: (group: Group, error: unknown) => void): Promise<void> {
    const tried = new Set<Group>();
    for (let groups = pick(); groups.length; groups = pick().filter((group) => !tried.has(group))) {
      for (const group of groups) tried.add(group);
      await Promise.all(groups.map((group) => group.load().catch((error) => onFailure(group, error))));
      if (this.#waiting.some(({ content }) => content)) this.#compose();
    }
  }

  /** The groups that a request can reach. The application's own router is asked, so a path means what it does to routes. */
  #groupsFor(request: Request, env: unknown): Group[] {
    const path = this.#app.getPath(request, { env: env as undefined });
    const [matches] = this.#app.router.match(request.method === "HEAD" ? "GET" : request.method, path);
    const routes = matches.map(([[, route]]) => route);
    // No request gets past a route's handler that takes no `next`.
    const last = routes.findIndex(({ method, handler }) => method !== "ALL" && handler.length === 1);
    return groupsAmong(last < 0 ? routes : routes.slice(0, last));
  }

  #compose(): void {
    const loaded: Group[] = [];
    const routes = expand(this.#root.routes, loaded);
    const scopes = loaded.map(({ content }) => content?.scopes).find(Boolean);
    const lacksScopes = scopes && !routes.some(({ handler }) => handler === scopes.middleware);
    const app = new Hono();
    if (lacksScopes) app.use(scopes.middleware);
    this.#app = app.route("/", Object.assign(new Hono(), { routes }));
    this.#fetch = lacksScopes ? scopes.around(this.#serve(app)) : this.#serve(app);
    this.#waiting = groupsAmong(routes);
  }
}

function groupsAmong(routes: readonly Route[]): Group[] {
  const groups: Group[] = [];
  for (const route of routes) {
    const group = Group.of(route);
    if (group) groups.push(group);
  }
  return groups;
}

/** The routes, with those of each loaded group in the place of its placeholder. Appends those groups to `loaded`. */
function expand(routes: readonly Route[], loaded: Group[]): Route[] {
  return routes.flatMap((route) => {
    const group = Group.of(route);
    if (!group?.content) return route;
    const mounted = new Hono();
    for (const part of group.content.parts) mounted.route(route.path.slice(0, -"/*".length) || "/", part);
    loaded.push(group);
    return expand(mounted.routes, loaded);
  });
}
