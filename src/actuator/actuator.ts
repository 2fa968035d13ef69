import type { Context as HonoContext, Hono, MiddlewareHandler } from "hono";
import { builtIns } from "../context/built-ins.ts";
import { containerOf } from "../context/container.ts";
import type { Context } from "../context/context.ts";
import type { Definition } from "../context/definition.ts";
import { all, type Need, optional, token } from "../context/needs.ts";
import { routes } from "../web/routes.ts";
import { availabilityIndicators, checkAll, type Health, INDICATOR, type Indicator } from "./health.ts";
import { mountLoggers } from "./loggers.ts";
import { beansReport, conditionsReport, environmentReport, infoReport, startupReport } from "./reports.ts";
import { type Management, managementSettings, type Visibility } from "./settings.ts";

/** What {@linkcode actuator} takes. */
export interface ActuatorOptions {
  /**
   * Middleware, or a bean that is middleware, in front of every endpoint but `health`, which probes must reach. For
   * `health` it decides who is `when-authorized`.
   */
  readonly guard?: MiddlewareHandler | Need<MiddlewareHandler>;
}

/**
 * Serves Spring Boot's actuator endpoints under `/actuator`. Only `health` is exposed until
 * `management.endpoints.web.exposure.include` names more.
 *
 * @example
 * ```ts
 * import { bearerAuth } from "hono/bearer-auth";
 * import { bean, builtIns } from "vernal";
 * import { actuator } from "vernal/actuator";
 *
 * const guard = bean({
 *   name: "guard",
 *   needs: { environment: builtIns.environment },
 *   create: ({ environment }) => bearerAuth({ token: environment.get("admin.token") ?? [] }),
 * });
 * export const management = actuator({ guard });
 * ```
 */
export function actuator({ guard: given }: ActuatorOptions = {}): Definition {
  return routes({
    name: "vernal.actuator",
    order: Number.MIN_SAFE_INTEGER,
    needs: {
      context: builtIns.context,
      management: managementSettings(),
      indicators: all(INDICATOR),
      guard: typeof given === "object" ? given : optional(token<MiddlewareHandler>("vernal.actuatorGuard")),
    },
    mount(root, { context, management, indicators, guard = given as MiddlewareHandler | undefined }) {
      const { basePath, exposure: { include, exclude } } = management.endpoints.web;
      const app = root.basePath(basePath) as unknown as Hono;
      const { showValues } = management.endpoint.env;
      const showsValues = showValues === "always" || (showValues === "when-authorized" && !!guard);
      const endpoints: Record<string, () => unknown> = {
        health: () => mountHealth(app, context, { ...management.endpoint.health, indicators, guard }),
        info: () => app.get("/info", (c) => c.json(infoReport(context))),
        startup: () => app.get("/startup", (c) => c.json(startupReport(context))),
        conditions: () => app.get("/conditions", (c) => c.json(conditionsReport(context))),
        beans: () => app.get("/beans", (c) => c.json(beansReport(context))),
        env: () =>
          app.get("/env/:key?", (c) => {
            const report = environmentReport(context, showsValues, c.req.param("key"));
            return report ? c.json(report) : c.notFound();
          }),
        loggers: () => mountLoggers(app, containerOf(context).surroundings.logging),
      };
      const names = (list: string[], id: string) => list.some((name) => name === "*" || name.toLowerCase() === id);
      const exposed = Object.keys(endpoints).filter((id) => names(include, id) && !names(exclude, id));
      for (const id of exposed) {
        if (guard && id !== "health") app.use(`/${id}/*`, guard);
        endpoints[id]();
      }
      if (basePath !== "/") app.get("/", guard ?? ((_, next) => next()), (c) => c.json(links(c.req.url, exposed)));
    },
  });
}

function links(url: string, ids: string[]): object {
  const self = url.replace(/\/?(\?.*)?$/, "");
  const hrefs = [["self", self], ...ids.map((id) => [id, `${self}/${id}`])];
  return { _links: Object.fromEntries(hrefs.map(([id, href]) => [id, { href, templated: false }])) };
}

function mountHealth(
  app: Hono,
  context: Context,
  options: Management["endpoint"]["health"] & { indicators: Indicator[]; guard: MiddlewareHandler | undefined },
): void {
  const { showDetails, showComponents = showDetails, timeout, probes, guard } = options;
  const indicators = [...availabilityIndicators(context.availability), ...options.indicators];
  const groups = new Map([["liveness", ["livenessState"]], ["readiness", ["readinessState"]]]);
  for (const [name, { include = ["*"] }] of Object.entries(options.group)) groups.set(name, include);
  const log = context.logger("vernal.actuator");

  app.get("/health/:part?", async (c) => {
    const part = c.req.param("part");
    const isAuthorized = [showDetails, showComponents].includes("when-authorized") && await passes(guard, c);
    const shows = (visibility: Visibility) =>
      visibility === "always" || (visibility === "when-authorized" && isAuthorized);
    const group = part === undefined ? ["*"] : groups.get(part);
    const chosen = indicators.filter(({ name }) => group ? group.includes(name) || group.includes("*") : name === part);
    if (!group && (!chosen.length || !shows(showComponents))) return c.notFound();

    const { status, components } = await checkAll(chosen, { timeout, log });
    const shown = ({ status, details }: Health) => ({ status, details: shows(showDetails) ? details : undefined });
    const body = !group ? shown(components[0][1]) : {
      status,
      components: shows(showComponents)
        ? Object.fromEntries(components.map(([name, health]) => [name, shown(health)]))
        : undefined,
      groups: !part && probes.enabled ? [...groups.keys()] : undefined,
    };
    return c.json(body, status === "DOWN" || status === "OUT_OF_SERVICE" ? 503 : 200);
  });
}

/** Whether the guard would let the request through. Its refusal is not sent. */
async function passes(guard: MiddlewareHandler | undefined, c: HonoContext): Promise<boolean> {
  let passed = false;
  try {
    await guard?.(c, () => Promise.resolve(void (passed = true)));
  } catch { /* Refused. */ }
  return passed;
}
