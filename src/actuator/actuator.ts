import { Hono, type MiddlewareHandler } from "hono";
import { builtIns } from "../context/built-ins.ts";
import type { Definition } from "../context/definition.ts";
import { all, type Need, optional, token } from "../context/needs.ts";
import { routes } from "../web/routes.ts";
import { REQUEST_SCOPES } from "../web/tokens.ts";
import { mountEndpoints } from "./endpoints.ts";
import { INDICATOR } from "./health.ts";
import { placementOf, serveApart } from "./management-port.ts";
import { managementSettings, warnOfUnreadKeys } from "./settings.ts";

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
      scopes: optional(REQUEST_SCOPES),
    },
    mount(root, { context, management, indicators, scopes, guard = given as MiddlewareHandler | undefined }, tools) {
      warnOfUnreadKeys(context);
      const placement = placementOf(context, management);
      if (placement === "nowhere") return;
      const own = placement === "apart" ? new Hono() : root;
      mountEndpoints({ server: root, management: own }, { context, management, indicators, guard });
      if (own !== root) serveApart(own, { context, management, scopes }, tools);
    },
  });
}
