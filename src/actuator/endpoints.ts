import { Hono, type MiddlewareHandler } from "hono";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import { asPath, type Exposed, exposedEndpoints } from "./access.ts";
import { healthGroups } from "./groups.ts";
import type { Indicator } from "./health.ts";
import { HealthEndpoint } from "./health-endpoint.ts";
import { mountLoggers } from "./loggers.ts";
import { beansReport, conditionsReport, environmentReport, infoReport, startupReport } from "./reports.ts";
import { type EndpointId, keysUnder, type Management } from "./settings.ts";

/** The application's routes, and the actuator's. They are one Hono unless there is a management port. */
type Apps = Record<"server" | "management", Hono>;

interface Parts {
  readonly context: Context;
  readonly management: Management;
  readonly indicators: Indicator[];
  readonly guard: MiddlewareHandler | undefined;
}

export function mountEndpoints(apps: Apps, parts: Parts): void {
  const { context, management, guard } = parts;
  const { basePath, discovery } = management.endpoints.web;
  const base = asPath(basePath);
  const exposed = exposedEndpoints(context, management);
  const mounts = mountsOf(apps, parts);
  for (const endpoint of exposed) {
    const app = new Hono();
    if (guard && endpoint.id !== "health") app.use(guard);
    mounts[endpoint.id](app, endpoint);
    apps.management.route(base + endpoint.path || "/", app);
  }
  // On the application's own port, `/` is the application's.
  if (discovery.enabled && (base || apps.management !== apps.server)) {
    apps.management.get(base || "/", guard ?? ((_, next) => next()), (c) => c.json(links(c.req.url, exposed)));
  }
}

function mountsOf(apps: Apps, parts: Parts): Record<EndpointId, (app: Hono, endpoint: Exposed) => unknown> {
  const { context, management, indicators, guard } = parts;
  const showsInfo = management.info.env.enabled ?? management.info.defaults.enabled ?? true;
  return {
    health(app) {
      const groups = healthGroups(context, management, indicators);
      const { timeout, probes } = management.endpoint.health;
      const log = context.logger("vernal.actuator");
      const health = new HealthEndpoint(groups, { timeout, log, guard, listsGroups: !!probes.enabled });
      app.get("/", (c) => health.answer(c, groups.whole));
      app.get("/:first/:second?", (c, next) => health.answerBelow(c) ?? next());
      for (const group of groups.named.values()) {
        const { additionalPath: extra } = group;
        if (extra) apps[extra.on].get(extra.path, (c) => health.answer(c, group));
      }
    },
    info: (app) => app.get("/", (c) => c.json(showsInfo ? infoReport(context) : {})),
    startup: (app) => app.get("/", (c) => c.json(startupReport(context))),
    conditions: (app) => app.get("/", (c) => c.json(conditionsReport(context))),
    beans: (app) => app.get("/", (c) => c.json(beansReport(context))),
    env(app) {
      const isShown = showsValues(parts);
      app.get("/:key?", (c) => {
        const report = environmentReport(context, isShown, c.req.param("key"));
        return report ? c.json(report) : c.notFound();
      });
    },
    loggers: (app, { mayWrite }) => mountLoggers(app, containerOf(context).surroundings.logging, mayWrite),
  };
}

/** Whoever reaches the endpoint has passed the guard, if there is one. */
function showsValues({ context, management, guard }: Parts): boolean {
  const { showValues, roles } = management.endpoint.env;
  if (showValues !== "when-authorized") return showValues === "always";
  if (roles.length) {
    const key = keysUnder(context, "management.endpoint.env").describe("roles");
    context.logger("vernal.actuator").warn(`Nobody is authorized by ${key}: check roles in the guard instead`);
  }
  return !!guard && !roles.length;
}

function links(url: string, exposed: Exposed[]): object {
  const self = url.replace(/\/?(\?.*)?$/, "");
  const hrefs = [["self", self], ...exposed.map(({ id, path }) => [id, self + path])];
  return { _links: Object.fromEntries(hrefs.map(([id, href]) => [id, { href, templated: false }])) };
}
